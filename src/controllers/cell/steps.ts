// What the current step of a running rollout needs.

import { typeOf } from '../../api/kind.ts';
import { timestamp } from '../../api/object.ts';
import { pauseKind, pauseState } from '../../api/pause.ts';
import { digestOf } from '../../base/digest.ts';
import { currentError, isPassingSoFar, isStarted } from '../../domain/analysis/verdict.ts';
import { findRun, newRun } from './analysis.ts';
import { AWAITING_APPLICATIONS } from './applications.ts';
import { checksWait } from './checks.ts';
import { childMetadata, childName } from './children.ts';
import { findExperiment, newExperiment } from './experiments.ts';
import { freezeWait } from './freeze.ts';
import { shutGate } from './gates.ts';
import { runningRollout, titleOf, totalWeight, withHistory, type CellRecord, type Running } from './record.ts';
import { retreatWait } from './retreat.ts';
import { replaceStable } from './rollout.ts';
import type { Situation } from './snapshot.ts';
import type { Step } from './strategy.ts';
import { verdictAt } from './verification.ts';
import { command, degraded, type Wait } from './wait.ts';
import { reweigh } from './weights.ts';

/** Either the record one move on, or what that move waits for. */
type Move = { next: CellRecord } | { wait: Wait };

/** Makes every move that needs no waiting. It ends: each move passes a step, or leaves weights to be read back. */
export function takeSteps(situation: Situation, record: CellRecord): { record: CellRecord; wait?: Wait } {
  const rollout = runningRollout(record);
  if (!rollout) return { record };

  const move = nextMove(situation, record, rollout);
  return 'wait' in move ? { record, wait: move.wait } : takeSteps(situation, move.next);
}

export function passStep(record: CellRecord, rollout: Running): CellRecord {
  return { ...record, rollout: { ...rollout, step: rollout.step + 1, shut: undefined } };
}

function nextMove(situation: Situation, record: CellRecord, rollout: Running): Move {
  const held = holdOf(situation, record, rollout);
  if (held) return { wait: held };

  const { steps, background } = situation.settings;
  const step = steps[rollout.step];
  const current = totalWeight(rollout.members);
  const wanted = step?.weight ?? 100;

  const frozen = freezeWait(situation);
  if (wanted < current && !frozen) return shift(situation, record, wanted);

  const gate = shutGate(situation, record, rollout);

  // It starts once its step's weight is in place, so that there are requests to measure.
  const reachedStep = wanted === current ? rollout.step : rollout.step - 1;
  const isMeasurable = !gate || (gate.reason === AWAITING_APPLICATIONS && current > 0);

  if (background && !rollout.background && isMeasurable && reachedStep >= background.startingStep) {
    const watching = digestOf(background.analysis);
    return { next: { ...record, rollout: { ...rollout, background: 'watched', watching } } };
  }

  // Only now, so that a canary is not left unwatched for as long as the freeze lasts.
  if (frozen) return { wait: frozen };

  const isWaitingStep = wanted === current && step !== undefined && step.kind !== 'weight';
  const needsEvidence = current > 0 && (!step || (wanted === 100 && current < 100));

  const wait = isWaitingStep
    ? stepWait(situation, record, rollout, step, gate)
    : (gate ?? backgroundWait(situation, rollout, needsEvidence));

  const unchecked = wait ?? checksWait(situation, record, rollout);
  if (unchecked) return { wait: unchecked };

  if (wanted > current) return shift(situation, record, wanted);
  if (step) return { next: passStep(record, rollout) };

  const message = rollout.full ? 'a person skipped the remaining steps' : 'it passed every step';
  const promotion = { version: rollout.version, result: 'Promoted', message } as const;
  return { next: withHistory(replaceStable(record, rollout), situation.now, promotion) };
}

function holdOf(situation: Situation, record: CellRecord, rollout: Running): Wait | undefined {
  const { cell, settings } = situation;

  const retreat = retreatWait(situation, record);
  if (retreat) return retreat;

  if (rollout.paused) {
    return { phase: 'Paused', reason: 'PausedByPerson', message: `paused; go on with ${command(cell, 'resume')}` };
  }

  if (rollout.hold) {
    const choices = `${command(cell, 'retry')} measures again, \`promote\` goes on without it, \`abort\` gives up`;
    const message = `${rollout.hold.message}; ${choices}`;
    return { phase: 'Paused', reason: 'AnalysisInconclusive', message, stalled: true };
  }

  return settings.problem === undefined ? undefined : { ...degraded('InvalidSpec', settings.problem), gate: true };
}

function shift(situation: Situation, record: CellRecord, weight: number): Move {
  const shifted = reweigh(situation, record, weight);
  const rollout = shifted && runningRollout(shifted);
  if (rollout) return { next: { ...shifted, rollout: { ...rollout, shut: undefined } } };

  const message = `the step gives traffic back to ${titleOf(record.stable ?? {})}, which cannot take it`;
  return {
    wait: { ...degraded('StableUnhealthy', `${message}; ${situation.settings.ingress.words.remedy()}`), gate: true },
  };
}

/** Undefined once the step has done its part. A gate keeps it from starting, and not from ending. */
function stepWait(
  situation: Situation,
  record: CellRecord,
  rollout: Running,
  step: Step,
  gate: Wait | undefined,
): Wait | undefined {
  return step.kind === 'pause'
    ? pauseWait(situation, rollout, step.durationMs, gate)
    : verdictWait(situation, record, rollout, step, gate);
}

function pauseWait(
  situation: Situation,
  rollout: Running,
  durationMs: number | undefined,
  gate: Wait | undefined,
): Wait | undefined {
  const { cell, now, pauses } = situation;
  const metadata = childMetadata(situation, rollout, rollout.step);

  const existing = pauses.find((pause) => pause.metadata.name === metadata.name);
  if (!existing && gate) return gate;

  const spec = durationMs === undefined ? {} : { expireTime: new Date(now + durationMs).toISOString() };
  const pause = existing ?? { ...typeOf(pauseKind), metadata, spec };

  const state = pauseState(pause, now);
  if (state.phase !== 'Started') return undefined;

  const { until } = state;
  const words =
    until === undefined
      ? { reason: 'AwaitingApproval', message: `waiting for ${command(cell, 'promote')}` }
      : { reason: 'PauseStep', message: `paused until ${timestamp(until)}` };

  return { phase: 'Paused', ...words, until, ...(!existing && { child: { kind: pauseKind, next: pause } }) };
}

function verdictWait(
  situation: Situation,
  record: CellRecord,
  rollout: Running,
  { kind }: Step,
  gate: Wait | undefined,
): Wait | undefined {
  const { step } = rollout;

  const verdict = verdictAt(situation, rollout, step);
  if (verdict?.kind === 'passed') return undefined;

  const [run, experiment] = [findRun(situation, rollout, step), findExperiment(situation, rollout, step)];
  const hasStarted = run ? isStarted(run) : Boolean(experiment?.status?.phase);

  if (verdict && hasStarted) return analysing(`waiting for ${verdict.message}`);
  if (gate) return gate;

  const isExperiment = kind === 'experiment';
  const wait = awaitingEngine(`${isExperiment ? 'Experiment' : 'AnalysisRun'} ${childName(situation, rollout, step)}`);
  if (run || experiment) return wait;

  return {
    ...wait,
    child: isExperiment ? newExperiment(situation, record, rollout) : newRun(situation, record, rollout, step),
  };
}

/** No weight rises unwatched, and the move to 100 needs evidence: a success of every metric. */
function backgroundWait(situation: Situation, rollout: Running, needsEvidence: boolean): Wait | undefined {
  if (rollout.background !== 'watched' || !situation.settings.background) return undefined;

  const name = childName(situation, rollout, 'background');
  const run = findRun(situation, rollout, 'background');
  if (!run || !isStarted(run)) return awaitingEngine(`AnalysisRun ${name}`);

  const error = currentError(run);
  if (error !== undefined) return { ...analysing(`AnalysisRun ${name} cannot measure ${error}`), gate: true };

  if (!needsEvidence || isPassingSoFar(run)) return undefined;

  const shortcut = `${command(situation.cell, 'promote')} goes on without it`;
  return analysing(`waiting for every metric of AnalysisRun ${name} to have a success; ${shortcut}`);
}

/** A gate, since with no engine running it would never end. */
function awaitingEngine(title: string): Wait {
  return { ...analysing(`waiting for an analysis engine to start ${title}`), gate: true };
}

function analysing(message: string): Wait {
  return { phase: 'Progressing', reason: 'AwaitingAnalysis', message };
}
