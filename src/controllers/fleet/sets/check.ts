// What is wrong with an ApplicationSet, as far as the object alone shows.

import { applicationSetSpec, DELETION_GRACE_ANNOTATION, type ApplicationSet } from '../../../api/application-set.ts';
import { accept, refuse, type Result } from '../../../base/result.ts';
import { unknownFields } from '../../../domain/analysis/unknown-fields.ts';
import { parseDuration } from '../../../lang/duration.ts';
import { dialectOf, syntaxProblem, type Dialect } from '../generators/dialect.ts';
import { readGenerators, unsupported, type GeneratorNode } from '../generators/tree.ts';
import { strategyProblem } from '../rolling-sync/strategy.ts';

export interface Recipe {
  dialect: Dialect;
  generators: GeneratorNode[];
}

const DEFAULT_GRACE = '5m';

export function applicationSetProblem(set: ApplicationSet): string | undefined {
  return [recipeOf(set), graceOf(set)].flatMap((result) => (result.ok ? [] : result.problem))[0];
}

export function recipeOf({ spec }: ApplicationSet): Result<Recipe> {
  const dialect = dialectOf(spec);
  if (!dialect.ok) return dialect;

  const { template, templatePatch } = spec;
  const problem =
    unsupported(unknownFields(applicationSetSpec, spec, 'spec')) ??
    strategyProblem(spec.strategy) ??
    pointerProblem(spec.ignoreApplicationDifferences) ??
    syntaxProblem({ template, templatePatch }, 'spec', dialect.value);
  if (problem !== undefined) return refuse(problem);

  const generators = readGenerators(spec.generators, 'spec', dialect.value);
  return generators.ok ? accept({ dialect: dialect.value, generators: generators.value }) : generators;
}

/** In milliseconds. */
export function graceOf({ metadata }: ApplicationSet): Result<number> {
  const grace = parseDuration(metadata.annotations?.[DELETION_GRACE_ANNOTATION] ?? DEFAULT_GRACE);
  if (grace.ok && grace.value >= 0) return grace;

  return refuse(`the annotation ${DELETION_GRACE_ANNOTATION} must be a duration such as 10m, or 0`);
}

function pointerProblem(rules: ApplicationSet['spec']['ignoreApplicationDifferences'] = []): string | undefined {
  const index = rules.findIndex(({ jsonPointers = [] }) => jsonPointers.some((pointer) => !pointer.startsWith('/')));

  return index < 0 ? undefined : `spec.ignoreApplicationDifferences[${index}].jsonPointers must each start with "/"`;
}
