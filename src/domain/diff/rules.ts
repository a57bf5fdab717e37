// The `ignoreDifferences` rules that apply to an object, from its Application and from `argocd-cm`.

import * as z from 'zod';
import type { IgnoreRule } from '../../api/application.ts';
import { parseWith } from '../../api/kind.ts';
import { refOf, type Resource, type ResourceRef } from '../../api/resource.ts';
import { matchesGlob } from '../../lang/glob.ts';
import { parseYaml } from '../../lang/yaml.ts';
import { isSecret } from './content.ts';
import type { Path } from './tree.ts';

const CUSTOMIZATIONS = 'resource.customizations';
const RULE_PREFIX = `${CUSTOMIZATIONS}.ignoreDifferences.`;
const COMPARE_OPTIONS = 'resource.compareoptions';

const texts = z.array(z.string()).nullish();
const ruleFields = z.strictObject({ jsonPointers: texts, jqPathExpressions: texts, managedFieldsManagers: texts });
const customizations = z.record(z.string(), z.object({ ignoreDifferences: z.string().optional() }).nullable());
const compareOptions = z.object({ ignoreAggregatedRoles: z.boolean().optional() });

type Rule = z.infer<typeof ruleFields> &
  Partial<Record<keyof ResourceRef, string | undefined>> & {
    /** Where it is written. */
    source: string;
    problem?: string;
  };

interface Settings {
  rules: Rule[];
  ignoresAggregatedRoles: boolean;
}

export interface Ignoring {
  paths: Path[];
  expressions: { expression: string; source: string }[];
  managers: string[];
  problems: string[];
}

const EVERYTHING = { group: '*', kind: '*' };
const readSettings = new WeakMap<object, Settings>();

export function ignoringFor(object: Resource, own: IgnoreRule[], settings: Record<string, string>): Ignoring {
  const ref = refOf(object);
  const { rules, ignoresAggregatedRoles } = settingsOf(settings);
  const ignoring: Ignoring = { paths: [], expressions: [], managers: [], problems: [] };

  const all: Rule[] = [
    ...own.map((rule, index) => ({ ...rule, source: `spec.ignoreDifferences[${index}]` })),
    ...rules,
  ];
  for (const { source, problem, ...rule } of all.filter((each) => matches(each, ref))) {
    if (problem !== undefined) ignoring.problems.push(`${source}: ${problem}`);

    for (const pointer of rule.jsonPointers ?? []) {
      if (pointer.startsWith('/')) ignoring.paths.push(stepsOf(pointer));
      else ignoring.problems.push(`${source}: the JSON pointer ${JSON.stringify(pointer)} must start with "/"`);
    }

    ignoring.expressions.push(...(rule.jqPathExpressions ?? []).map((expression) => ({ expression, source })));
    ignoring.managers.push(...(rule.managedFieldsManagers ?? []));
  }

  const isAggregated = ref.group === 'rbac.authorization.k8s.io' && Boolean(object.aggregationRule);
  if (ignoresAggregatedRoles && isAggregated) ignoring.paths.push(['rules']);

  // A Secret is compared as it is stored.
  if (isSecret(object)) {
    ignoring.paths = ignoring.paths.map((path) => (path[0] === 'stringData' ? path.with(0, 'data') : path));
  }

  return ignoring;
}

function matches({ group = '', kind = '', name, namespace }: Rule, ref: ResourceRef): boolean {
  return (
    matchesGlob(group, ref.group) &&
    matchesGlob(kind, ref.kind) &&
    (!name || name === ref.name) &&
    (!namespace || namespace === ref.namespace)
  );
}

function stepsOf(pointer: string): Path {
  return pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

function settingsOf(settings: Record<string, string>): Settings {
  const known = readSettings.get(settings);
  if (known) return known;

  const rules: Rule[] = [];
  const read = <T>(
    schema: z.ZodType<T>,
    text: string | undefined,
    source: string,
    scope = EVERYTHING,
  ): T | undefined => {
    const yaml = parseYaml(text?.trim() ? text : '{}');
    const parsed = yaml.ok ? parseWith(schema, yaml.value ?? {}) : yaml;
    if (parsed.ok) return parsed.value;

    rules.push({ ...scope, source, problem: parsed.problem });
    return undefined;
  };
  const addRule = (text: string | undefined, source: string, scope: typeof EVERYTHING): void => {
    rules.push({ ...read(ruleFields, text, source, scope), ...scope, source });
  };

  for (const [key, text] of Object.entries(settings)) {
    if (key.startsWith(RULE_PREFIX)) addRule(text, `argocd-cm ${key}`, scopeOf(key.slice(RULE_PREFIX.length), '_'));
  }

  // The older form is one key for all kinds.
  const older = read(customizations, settings[CUSTOMIZATIONS], `argocd-cm ${CUSTOMIZATIONS}`) ?? {};
  for (const [name, entry] of Object.entries(older)) {
    addRule(entry?.ignoreDifferences, `argocd-cm ${CUSTOMIZATIONS} ${name}`, scopeOf(name, '/'));
  }

  const options = read(compareOptions, settings[COMPARE_OPTIONS], `argocd-cm ${COMPARE_OPTIONS}`);
  const made = { rules, ignoresAggregatedRoles: options?.ignoreAggregatedRoles ?? false };

  readSettings.set(settings, made);
  return made;
}

function scopeOf(name: string, separator: string): typeof EVERYTHING {
  if (name === 'all') return EVERYTHING;

  const at = name.indexOf(separator);
  return { group: name.slice(0, Math.max(0, at)), kind: name.slice(at + 1) };
}
