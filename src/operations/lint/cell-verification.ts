// Whether a Cell's analyses, experiments and checks could give a verdict, as far as the files tell.

import type { CellAnalysis, CellArgument, CellExperiment } from '../../api/cell-steps.ts';
import { typeOf } from '../../api/kind.ts';
import { replicaSetKind, type ReplicaSet } from '../../api/replica-set.ts';
import type { Result } from '../../base/result.ts';
import { runSpecAt } from '../../controllers/cell/analysis.ts';
import { fieldsAt } from '../../controllers/cell/arguments.ts';
import { planChecks } from '../../controllers/cell/check-plan.ts';
import type { Slot } from '../../controllers/cell/children.ts';
import { experimentSpecAt } from '../../controllers/cell/experiments.ts';
import { emptyRecord } from '../../controllers/cell/record.ts';
import type { Situation } from '../../controllers/cell/snapshot.ts';
import type { FieldPath } from '../../lang/yaml-source.ts';
import type { Remark } from '../manifests/manifest.ts';
import { resolveArguments } from '../../domain/analysis/step-arguments.ts';
import { findTemplates } from './analysis.ts';
import type { Neighbours } from './neighbours.ts';
import { errorsOf } from './problem.ts';

const VERSION = '1.0.0';
const BACKEND = { name: 'backend', id: 'backend', cluster: 'cluster' };
const RECORD = emptyRecord(0, undefined);

interface Step {
  situation: Situation;
  neighbours: Neighbours;
  slot: Slot;
  path: FieldPath;
}

export function verificationRemarks(situation: Situation, neighbours: Neighbours): Remark[] {
  const { background, steps, strategyPath } = situation.settings;
  const root = strategyPath.split('.');

  const at = (slot: Slot, ...path: FieldPath): Step => ({ situation, neighbours, slot, path: [...root, ...path] });

  return [
    ...(background ? analysisRemarks(background.analysis, at('background', 'analysis')) : []),
    ...steps.flatMap((step, index) => {
      if (step.kind === 'analysis') return analysisRemarks(step.analysis, at(index, 'steps', index, 'analysis'));

      return step.kind === 'experiment'
        ? experimentRemarks(step.experiment, at(index, 'steps', index, 'experiment'))
        : [];
    }),
    ...refusalOf(planChecks(situation, VERSION, [BACKEND]), situation),
  ];
}

function analysisRemarks({ templates: refs = [], args }: CellAnalysis, step: Step): Remark[] {
  const { situation, neighbours, slot, path } = step;

  const { found: templates, areAllFound, engine, remarks } = findTemplates(refs, [...path, 'templates'], neighbours);
  if (!areAllFound) return [...remarks, ...argumentRemarks(args, step)];

  return refusalOf(runSpecAt({ ...situation, templates, engine }, RECORD, VERSION, slot), situation);
}

function experimentRemarks({ templates: pods, analyses = [] }: CellExperiment, step: Step): Remark[] {
  const { situation, neighbours, slot, path } = step;
  const { found: templates, areAllFound, engine, remarks } = findTemplates(analyses, [...path, 'analyses'], neighbours);

  const replicaSets = pods.flatMap(({ specRef, selector }, index) => {
    const lookup = neighbours.find(replicaSetKind, specRef, [...path, 'templates', index, 'specRef']);
    if (lookup.state === 'found') return [lookup.object];
    if (lookup.state === 'missing') remarks.push(lookup.remark);

    // A selector must match labels that only the real one can show.
    return selector ? [] : [someReplicaSet(specRef)];
  });

  if (areAllFound && replicaSets.length === pods.length && slot !== 'background') {
    const spec = experimentSpecAt({ ...situation, templates, engine, replicaSets }, RECORD, VERSION, slot);
    return [...remarks, ...refusalOf(spec, situation)];
  }

  return [
    ...remarks,
    ...analyses.flatMap(({ args }, index) => argumentRemarks(args, { ...step, path: [...path, 'analyses', index] })),
  ];
}

function argumentRemarks(args: CellArgument[] | undefined, { situation, slot, path }: Step): Remark[] {
  return refusalOf(resolveArguments(args, fieldsAt(situation, RECORD, VERSION, slot)), situation, path);
}

function someReplicaSet(name: string): ReplicaSet {
  const template = { spec: { containers: [{}] } };
  return { ...typeOf(replicaSetKind), metadata: { name }, spec: { selector: {}, template } };
}

function refusalOf(result: Result<unknown> | undefined, { cell }: Situation, base: FieldPath = []): Remark[] {
  return errorsOf(result?.ok === false ? result.problem : undefined, cell, base);
}
