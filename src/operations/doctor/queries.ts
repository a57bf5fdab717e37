// The metrics that a Cell would measure in its next rollout, with its arguments filled in.

import type { Argument, RunSpec } from '../../api/analysis.ts';
import type { CheckAnalysis } from '../../api/check.ts';
import { accept, type Result } from '../../base/result.ts';
import { runSpecAt } from '../../controllers/cell/analysis.ts';
import { templateFinder } from '../../controllers/cell/arguments.ts';
import { planChecks } from '../../controllers/cell/check-plan.ts';
import { experimentSpecAt } from '../../controllers/cell/experiments.ts';
import { desiredVersion } from '../../controllers/cell/versions.ts';
import { planRun, type MetricPlan } from '../../domain/analysis/plan.ts';
import { planCheck } from '../../domain/check.ts';
import { experimentRuns } from '../../domain/experiment/runs.ts';
import type { CellView } from './cells.ts';

export interface Query {
  /** Such as `metric success-rate`. */
  name: string;
  plan: MetricPlan;
  args: Argument[];
}

/** For a Cell that has no backend yet. A query that names it finds no data, but shows that it can be asked. */
const NO_VERSION = '0.0.0';

export function versionToTry({ situation, record }: CellView): string {
  return desiredVersion(situation, record) ?? record.stable?.version ?? situation.catalog.versions[0] ?? NO_VERSION;
}

/** One result for each analysis, experiment and list of checks, so that a mistake in one does not hide the others. */
export function queriesOfCell(view: CellView): Result<Query[]>[] {
  const { situation, record } = view;
  const version = versionToTry(view);
  const steps = [...situation.settings.steps.keys()];

  const analyses = ['background' as const, ...steps].flatMap(
    (slot) => runSpecAt(situation, record, version, slot) ?? [],
  );
  const experiments = steps.flatMap((index) => experimentSpecs(view, version, index));

  return [...[...analyses, ...experiments].map(queriesOfRun), ...checkQueries(view, version)];
}

function experimentSpecs({ situation, record }: CellView, version: string, index: number): Result<RunSpec>[] {
  const experiment = experimentSpecAt(situation, record, version, index);
  if (!experiment?.ok) return experiment ? [experiment] : [];

  const findTemplate = templateFinder(situation, experiment.value.analyses ?? []);
  const runs = findTemplate.ok ? experimentRuns(experiment.value, findTemplate.value) : findTemplate;

  return runs.ok ? runs.value.map(({ spec }) => accept(spec)) : [runs];
}

function queriesOfRun(spec: Result<RunSpec>): Result<Query[]> {
  if (!spec.ok) return spec;

  const { args = [] } = spec.value;
  const plans = planRun(spec.value);

  return plans.ok ? accept(plans.value.map((plan) => ({ name: `metric ${plan.name}`, plan, args }))) : plans;
}

function checkQueries({ situation }: CellView, version: string): Result<Query[]>[] {
  const backends = situation.catalog.backends.filter((backend) => backend.version === version);

  const checks = planChecks(situation, version, backends);
  return checks.ok ? checks.value.map(({ name, analysis }) => queriesOfCheck(`check ${name}`, analysis)) : [checks];
}

export function queriesOfCheck(name: string, analysis: CheckAnalysis): Result<Query[]> {
  const plan = planCheck(analysis);
  return plan.ok ? accept([{ name, plan: plan.value.metric, args: analysis.args ?? [] }]) : plan;
}
