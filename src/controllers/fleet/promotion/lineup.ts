// Checks a Promotion's stages, and finds the Applications of each.

import type { Application } from '../../../api/application.ts';
import type { Promotion, PromotionSpec, PromotionStage } from '../../../api/promotion.ts';
import { readSelectorText } from '../../../domain/selector-text.ts';
import type { LabelSelector } from '../../../api/selector.ts';
import { accept, refuse, type Result } from '../../../base/result.ts';
import { parseDuration } from '../../../lang/duration.ts';
import { maxUpdateProblem } from '../ordering/decide.ts';
import { matching, repositoryOf, select, type Applications } from '../ordering/release.ts';

export interface Lineup {
  /** For each stage. None is empty. */
  apps: Application[][];
  repository: string;
}

/** What is wrong with it, whatever the cluster holds. */
export function promotionProblem({ revision, stages }: PromotionSpec): string | undefined {
  if (revision.trim() === '') return 'spec.revision is blank; name a commit, branch or tag';

  return stages.flatMap((stage, index) => {
    const path = `spec.stages[${index}]`;

    const selector = selectorOf(stage);
    if (!selector.ok) return `${path}.selector: ${selector.problem}`;

    const soak = parseDuration(stage.soak ?? '0');
    if (!soak.ok) return `${path}.soak: ${soak.problem}`;

    const problem = maxUpdateProblem(stage.maxUpdate);
    if (problem !== undefined) return `${path}.maxUpdate: ${problem}`;

    const isTaken = stage.name !== undefined && stages.slice(0, index).some(({ name }) => name === stage.name);
    return isTaken ? `${path}.name: an earlier stage has that name too` : [];
  })[0];
}

/** Refuses if any stage is wrong, so that nothing moves which could not go all the way. */
export function lineUp({ metadata, spec }: Promotion, applications: Applications, repository?: string): Result<Lineup> {
  const scope = { project: spec.project, namespace: metadata.namespace ?? '' };
  const taken = new Set<Application>();
  const apps: Application[][] = [];

  for (const [index, stage] of spec.stages.entries()) {
    const selector = selectorOf(stage);
    const selected = selector.ok ? select(applications, scope, selector.value) : selector;
    if (!selected.ok) return refuse(`spec.stages[${index}]: ${selected.problem}`);

    const own = selected.value.filter((app) => !taken.has(app));
    if (own.length === 0) {
      return refuse(`spec.stages[${index}]: every Application that it matches is in an earlier stage`);
    }

    for (const app of own) taken.add(app);
    apps.push(own);
  }

  const shared = repositoryOf([...taken], repository);
  return shared.ok ? accept({ apps, repository: shared.value }) : shared;
}

/** Those that any of its stages matches. */
export function wantedBy({ spec }: Promotion, apps: Application[]): Application[] {
  return spec.stages.flatMap((stage) => {
    const selector = selectorOf(stage);
    return selector.ok ? matching(apps, spec.project, selector.value) : [];
  });
}

function selectorOf({ selector }: PromotionStage): Result<LabelSelector> {
  const read = typeof selector === 'string' ? readSelectorText(selector) : accept({ ...selector, bounds: [] });
  if (!read.ok) return read;
  if (read.value.bounds.length > 0) return refuse('it cannot compare with < or >');

  // A variable that a pipeline left unset must not select everything.
  const { matchLabels = {}, matchExpressions = [] }: LabelSelector = read.value;
  if (Object.keys(matchLabels).length + matchExpressions.length === 0) return refuse('it is empty; name a label');

  const lacking = matchExpressions.find(({ operator, values = [] }) => operator.endsWith('In') && values.length === 0);
  return lacking
    ? refuse(`${lacking.key} ${lacking.operator} needs values`)
    : accept({ matchLabels, matchExpressions });
}
