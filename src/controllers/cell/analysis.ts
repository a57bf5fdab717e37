// Builds the AnalysisRuns of a rollout.

import { analysisRunKind, type AnalysisRun, type RunSpec } from '../../api/analysis.ts';
import type { CellAnalysis } from '../../api/cell-steps.ts';
import type { Cell } from '../../api/cell.ts';
import { typeOf } from '../../api/kind.ts';
import { refuse, type Result } from '../../base/result.ts';
import { buildRunSpec } from '../../domain/analysis/build-run.ts';
import { checkRunSpec, type Purpose } from '../../domain/analysis/check-run.ts';
import { resolveArguments } from '../../domain/analysis/step-arguments.ts';
import { fieldsAt, templateFinder } from './arguments.ts';
import { childName, engineMetadata, type Slot } from './children.ts';
import type { CellRecord, Running } from './record.ts';
import type { Replacement } from './replacement.ts';
import type { Situation } from './snapshot.ts';

export function findRun(situation: Situation, rollout: Running, slot: Slot): AnalysisRun | undefined {
  const name = childName(situation, rollout, slot);
  return situation.runs.find(({ metadata }) => metadata.name === name);
}

/** Undefined when no run can be built there, which `verificationProblem` explains. */
export function newRun(
  situation: Situation,
  record: CellRecord,
  rollout: Running,
  slot: Slot,
): Replacement | undefined {
  const spec = runSpecAt(situation, record, rollout.version, slot);
  if (!spec?.ok) return undefined;

  const run: AnalysisRun = {
    ...typeOf(analysisRunKind),
    metadata: engineMetadata(situation, rollout, slot),
    spec: spec.value,
  };
  return { kind: analysisRunKind, next: run };
}

/** Undefined when the slot holds no analysis. */
export function runSpecAt(
  situation: Situation,
  record: CellRecord,
  version: string,
  slot: Slot,
): Result<RunSpec> | undefined {
  const { background, steps, strategyPath } = situation.settings;
  const isBackground = slot === 'background';

  const source = isBackground ? background : steps[slot];
  if (!source || !('analysis' in source)) return undefined;

  const fields = fieldsAt(situation, record, version, slot);
  const spec = buildSpec(situation, source.analysis, fields, isBackground ? 'background' : 'step');

  return spec.ok ? spec : refuse(`${strategyPath}${isBackground ? '' : `.steps[${slot}]`}.analysis: ${spec.problem}`);
}

function buildSpec(situation: Situation, analysis: CellAnalysis, fields: Cell, role: Purpose['role']): Result<RunSpec> {
  const { templates = [] } = analysis;

  const args = resolveArguments(analysis.args, fields);
  if (!args.ok) return args;

  const findTemplate = templateFinder(situation, templates);
  if (!findTemplate.ok) return findTemplate;

  const spec = buildRunSpec({ ...analysis, templates, args: args.value }, findTemplate.value);
  if (!spec.ok) return spec;

  const checked = checkRunSpec(spec.value, { role, engine: situation.engine });
  return checked.ok ? spec : checked;
}
