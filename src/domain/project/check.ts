// What is wrong with an AppProject's spec, or has no effect, as far as the spec alone shows.

import { projectSpec, type ProjectSpec } from '../../api/project.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { globProblem } from '../../lang/glob.ts';
import { unknownFields } from '../analysis/unknown-fields.ts';
import { globOf } from './pattern.ts';
import { isTimeZone } from './schedule.ts';
import { readWindow, type Window } from './window.ts';

export interface CheckedSpec {
  spec: ProjectSpec;
  windows: Window[];
  /** Each starts with its field. */
  warnings: string[];
}

/** To ignore one of these would allow what the project forbids. */
const UNSUPPORTED = {
  signatureKeys: 'verify signatures',
  sourceIntegrity: 'verify signatures',
  destinationServiceAccounts: 'sync as another service account',
};

const PATTERN_FIELDS = [
  'sourceRepos',
  'destinations',
  'clusterResourceWhitelist',
  'clusterResourceBlacklist',
  'namespaceResourceWhitelist',
  'namespaceResourceBlacklist',
] as const;

/** A refusal starts with the field. */
export function checkProjectSpec(spec: ProjectSpec): Result<CheckedSpec> {
  const problem = fieldProblem(spec) ?? patternProblem(spec);
  if (problem !== undefined) return refuse(problem);

  const windows: Window[] = [];
  for (const [index, written] of (spec.syncWindows ?? []).entries()) {
    const window = readWindow(written);
    if (!window.ok) return refuse(`spec.syncWindows[${index}].${window.problem}`);
    windows.push(window.value);
  }

  return accept({ spec, windows, warnings: warningsOf(spec) });
}

function fieldProblem(spec: ProjectSpec): string | undefined {
  const [unknown] = unknownFields(projectSpec, spec, 'spec');
  if (unknown !== undefined) return `${unknown} is not a field that okra supports; correct or remove it`;

  const unsupported = Object.entries(UNSUPPORTED).find(([field]) => Object.keys(spec[field] ?? {}).length > 0);
  return unsupported && `spec.${unsupported[0]}: okra cannot ${unsupported[1]}; remove the field to go on without that`;
}

function patternProblem(spec: ProjectSpec): string | undefined {
  const windows = (spec.syncWindows ?? []).map(({ applications, namespaces, clusters }) => {
    return { applications, namespaces, clusters };
  });
  const patterns = [
    ...PATTERN_FIELDS.flatMap((field) => textsIn(spec[field], `spec.${field}`)),
    ...textsIn(windows, 'spec.syncWindows'),
  ];

  for (const [field, pattern] of patterns) {
    const problem = pattern === '!*' ? '"!*" excludes everything; name what to exclude' : globProblem(globOf(pattern));
    if (problem !== undefined) return `${field}: ${problem}`;
  }

  return undefined;
}

function textsIn(value: unknown, field: string): [field: string, text: string][] {
  if (typeof value === 'string') return [[field, value]];
  if (Array.isArray(value)) return value.flatMap((item, index) => textsIn(item, `${field}[${index}]`));

  return Object.entries(value ?? {}).flatMap(([key, child]) => textsIn(child, `${field}.${key}`));
}

function warningsOf({ orphanedResources, sourceNamespaces = [], syncWindows = [] }: ProjectSpec): string[] {
  const warnings = [
    orphanedResources && 'spec.orphanedResources has no effect: okra watches only the resources that it manages',
    sourceNamespaces.length > 0 && 'spec.sourceNamespaces has no effect: Applications live in the control namespace',
    ...syncWindows.flatMap(({ timeZone, applications = [], namespaces = [], clusters = [] }, index) => [
      timeZone && !isTimeZone(timeZone) && `spec.syncWindows[${index}].timeZone is not a time zone, so UTC is used`,
      [...applications, ...namespaces, ...clusters].length === 0 &&
        `spec.syncWindows[${index}] has no effect: it names no applications, namespaces or clusters`,
    ]),
  ];

  return warnings.filter((warning) => typeof warning === 'string').filter(Boolean);
}
