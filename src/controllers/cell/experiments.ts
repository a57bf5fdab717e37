// Builds the Experiments of a rollout.

import type { CellExperiment } from '../../api/cell-steps.ts';
import type { Cell } from '../../api/cell.ts';
import { experimentKind, type Experiment, type ExperimentSpec } from '../../api/experiment.ts';
import { typeOf } from '../../api/kind.ts';
import { refuse, type Result } from '../../base/result.ts';
import { resolveArguments } from '../../domain/analysis/step-arguments.ts';
import { analysesProblem, buildExperimentSpec, type ExperimentRequest } from '../../domain/experiment/build.ts';
import { fieldsAt, templateFinder } from './arguments.ts';
import { childName, engineMetadata, type Slot } from './children.ts';
import { runningRollout, type CellRecord, type Running } from './record.ts';
import type { Replacement } from './replacement.ts';
import type { Situation } from './snapshot.ts';

export function findExperiment(situation: Situation, rollout: Running, slot: Slot): Experiment | undefined {
  const name = childName(situation, rollout, slot);
  return situation.experiments.find(({ metadata }) => metadata.name === name);
}

/** Whether the Cell waits for a ReplicaSet to exist, or for the runs of an Experiment. Neither wakes it. */
export function awaitsUnwatched({ settings: { steps }, replicaSets }: Situation, record: CellRecord): boolean {
  const wanted = steps.flatMap((step) => (step.kind === 'experiment' ? step.experiment.templates : []));
  const isMissing = wanted.some(({ specRef }) => !replicaSets.some(({ metadata }) => metadata.name === specRef));

  return isMissing || steps[runningRollout(record)?.step ?? steps.length]?.kind === 'experiment';
}

/** Undefined when none can be built for the current step, which `verificationProblem` explains. */
export function newExperiment(situation: Situation, record: CellRecord, rollout: Running): Replacement | undefined {
  const spec = experimentSpecAt(situation, record, rollout.version, rollout.step);
  if (!spec?.ok) return undefined;

  const metadata = engineMetadata(situation, rollout, rollout.step);
  const experiment: Experiment = { ...typeOf(experimentKind), metadata, spec: spec.value };

  return { kind: experimentKind, next: experiment };
}

/** Undefined when the step is no experiment. */
export function experimentSpecAt(
  situation: Situation,
  record: CellRecord,
  version: string,
  index: number,
): Result<ExperimentSpec> | undefined {
  const { steps, strategyPath } = situation.settings;

  const step = steps[index];
  if (step?.kind !== 'experiment') return undefined;

  const spec = buildSpec(situation, step.experiment, fieldsAt(situation, record, version, index));
  return spec.ok ? spec : refuse(`${strategyPath}.steps[${index}].experiment: ${spec.problem}`);
}

function buildSpec(situation: Situation, experiment: CellExperiment, fields: Cell): Result<ExperimentSpec> {
  const analyses: NonNullable<ExperimentRequest['analyses']> = [];

  for (const [index, analysis] of (experiment.analyses ?? []).entries()) {
    const args = resolveArguments(analysis.args, fields);
    if (!args.ok) return refuse(`analyses[${index}]: ${args.problem}`);

    analyses.push({ ...analysis, args: args.value });
  }

  const findTemplate = templateFinder(situation, analyses);
  if (!findTemplate.ok) return findTemplate;

  const spec = buildExperimentSpec(
    { ...experiment, analyses },
    {
      findTemplate: findTemplate.value,
      findReplicaSet: (name) => situation.replicaSets.find(({ metadata }) => metadata.name === name),
    },
  );
  if (!spec.ok) return spec;

  const problem = analysesProblem(spec.value, findTemplate.value, situation.engine);
  return problem === undefined ? spec : refuse(problem);
}
