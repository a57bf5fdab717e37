// What the discovery controllers would refuse, found by running them where there is nothing to discover.

import type { AwsBinding } from '../../api/aws-binding.ts';
import type { ClusterSet } from '../../api/cluster-set.ts';
import { secretKind, type Secret } from '../../api/core.ts';
import { typeOf } from '../../api/kind.ts';
import type { TargetGroupSet } from '../../api/target-group-set.ts';
import { systemClock } from '../../base/clock.ts';
import type { Result } from '../../base/result.ts';
import { Aws } from '../../clients/aws/aws.ts';
import type { Reader } from '../../clients/kube/access.ts';
import { readEntries } from '../../controllers/discovery/bindings/entries.ts';
import { specProblem } from '../../controllers/discovery/bindings/settings.ts';
import { clusterApiGenerator } from '../../controllers/discovery/clusters/cluster-api/generator.ts';
import { eksGenerator } from '../../controllers/discovery/clusters/eks-generator.ts';
import { RESERVED_KEYS } from '../../controllers/discovery/clusters/secret.ts';
import { survey } from '../../controllers/discovery/clusters/survey.ts';
import type { Notice } from '../../controllers/discovery/notices.ts';
import { compileBindingTemplate } from '../../controllers/discovery/target-groups/binding-template.ts';
import { decide } from '../../controllers/discovery/target-groups/decide.ts';
import { compileMetadata, renderMetadata } from '../../controllers/discovery/template.ts';
import { clusterVariables, factAnnotations } from '../../controllers/discovery/variables.ts';
import type { FieldPath } from '../../lang/yaml-source.ts';
import type { Remark } from '../manifests/manifest.ts';
import { errorsOf, remarkOf } from './problem.ts';

const EMPTY_CLUSTER: Reader = {
  get: () => Promise.resolve(undefined),
  list: () => Promise.resolve({ items: [], invalid: [] }),
};

const SAMPLE = { id: 'arn:aws:eks:us-east-1:123456789012:cluster/sample', name: 'sample', tags: {} };
const SAMPLE_SECRET: Secret = {
  ...typeOf(secretKind),
  metadata: { name: SAMPLE.name, annotations: factAnnotations(SAMPLE) },
};

export async function clusterSetRemarks(set: ClusterSet): Promise<Remark[]> {
  // No namespace may use this identity, so no call is ever made. Which namespace is in control, only okrad knows.
  const noAws = new Aws({ clock: systemClock, namespaces: [] });
  const policy = { controlNamespace: set.metadata.namespace ?? '', allowExec: [] };

  const means = { cache: EMPTY_CLUSTER, live: EMPTY_CLUSTER, clock: systemClock, signal: new AbortController().signal };
  const { gaps } = await survey([eksGenerator(noAws, 0), clusterApiGenerator(policy)], set, [], means);

  const written = set.spec?.template?.metadata;
  const template = compileMetadata(written, RESERVED_KEYS);

  const invalid = gaps.filter(({ reason }) => reason === 'InvalidSpec');
  const remarks = noticeRemarks(invalid, set);
  if (!template.ok) return [...remarks, ...errorsOf(template.problem, set)];

  // The other generators give templates variables of their own.
  const isLikeSample = set.spec?.generators?.every(({ awseks }) => awseks);
  const rendered = renderMetadata(template.value, clusterVariables(SAMPLE));

  return [...remarks, ...(isLikeSample ? sampleRemarks(rendered, written, set) : [])];
}

export function targetGroupSetRemarks(set: TargetGroupSet): Remark[] {
  const { notices } = decide({ set, clusters: [], groups: [], versionTags: new Map() });
  return [...noticeRemarks(notices, set), ...(set.spec?.bindingTemplate ? bindingTemplateRemarks(set) : [])];
}

export function bindingRemarks(binding: AwsBinding): Remark[] {
  return bindingProblems(binding).flatMap((problem) => errorsOf(problem, binding));
}

function bindingTemplateRemarks(set: TargetGroupSet): Remark[] {
  const template = compileBindingTemplate(set);
  if (!template.ok) return errorsOf(template.problem, set);

  const binding = template.value(SAMPLE_SECRET);
  const written = set.spec?.bindingTemplate;
  if (!binding.ok) return sampleRemarks(binding, written, set);

  // What a template gives for the sample proves nothing about real clusters.
  const severity = JSON.stringify(written?.spec).includes('{{') ? 'warning' : 'error';
  const base: FieldPath = ['spec', 'bindingTemplate'];

  return bindingProblems(binding.value).map((problem) => remarkOf(severity, problem, set, base));
}

function bindingProblems(binding: AwsBinding): string[] {
  const notices = readEntries(binding, []).flatMap((entry) => ('unclear' in entry ? [entry.unclear] : []));

  return [specProblem(binding) ?? [], notices.filter(needsEdit).map(({ message }) => message)].flat();
}

/** A real cluster has tags that the sample lacks. */
function sampleRemarks(rendered: Result<unknown>, template: unknown, set: object): Remark[] {
  return rendered.ok || JSON.stringify(template).includes('tags') ? [] : [remarkOf('warning', rendered.problem, set)];
}

function noticeRemarks(notices: Notice[], set: object): Remark[] {
  return notices.filter(needsEdit).flatMap(({ message }) => errorsOf(message, set));
}

function needsEdit({ state }: Notice): boolean {
  return state === 'stalled';
}
