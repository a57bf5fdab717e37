// The events that stop a rollout, or hold it for a person.

import { formatDuration } from '../../lang/duration.ts';
import { degradedApplication } from './applications.ts';
import { isBlocked } from './blocklist.ts';
import { thresholdFailure } from './checks.ts';
import { freezeWait } from './freeze.ts';
import { describeWeakness, tooFewBackends } from './gates.ts';
import { presentMembers } from './members.ts';
import { clip, runningRollout, totalWeight, type CellRecord, type Running } from './record.ts';
import { condemn, stop, supersede } from './rollout.ts';
import { healthyTargets } from './router.ts';
import type { Situation } from './snapshot.ts';
import { verdictAt } from './verification.ts';
import { desiredVersion, isAbove } from './versions.ts';
import type { Wait } from './wait.ts';

/** The third fall waits for a person. */
const MAX_INTERRUPTIONS = 2;

/** Verdicts count whatever the Cell is waiting for, and before any request, so a failure voids an approval. */
export function heedVerdicts(situation: Situation, record: CellRecord): CellRecord {
  const rollout = runningRollout(record);
  if (!rollout) return record;

  const step = verdictAt(situation, rollout, rollout.step);
  const anyBackground = verdictAt(situation, rollout, 'background');
  const background = rollout.background === 'watched' ? anyBackground : undefined;

  const blame = (reason: string, message: string): CellRecord =>
    condemn(situation, record, { version: rollout.version, result: 'Failed', reason, message });

  const failed = [anyBackground, step].find((verdict) => verdict?.kind === 'failed');
  if (failed) return blame('AnalysisFailed', failed.message);

  const failedCheck = thresholdFailure(situation, record);
  if (failedCheck !== undefined) return blame('CheckFailed', failedCheck);

  const errored = [background, step].find((verdict) => verdict?.kind === 'errored');
  if (errored) return halt(situation, record, rollout, 'AnalysisError', errored.message);

  const undecided = [background, step].find((verdict) => verdict?.kind === 'undecided');
  if (!undecided || rollout.hold) return record;

  const hold = { role: undecided === step ? 'step' : 'background', message: clip(undecided.message) } as const;
  return { ...record, rollout: { ...rollout, hold } };
}

/** A canary that loses backends, healthy targets or an Application while it has traffic. Unknown health is not a loss. */
export function heedLosses(situation: Situation, record: CellRecord): CellRecord {
  const rollout = runningRollout(record);
  if (!rollout || totalWeight(rollout.members) === 0) return record;

  const loss = lossOf(situation, rollout);
  if (loss === undefined) return record;

  const fallen = { ...rollout, interruptions: rollout.interruptions + 1 };
  if (fallen.interruptions > MAX_INTERRUPTIONS) {
    return halt(situation, record, fallen, 'CanaryUnstable', `it fell short ${fallen.interruptions} times: ${loss}`);
  }

  const ending = { state: 'interrupted', result: 'Interrupted', reason: 'CanaryIncomplete', message: loss } as const;
  return stop(situation, record, fallen, ending);
}

function lossOf(situation: Situation, rollout: Running): string | undefined {
  const { settings, router } = situation;

  const members = presentMembers(rollout);
  if (members.length < settings.replicas) return tooFewBackends(situation, rollout.version, members.length).message;

  const serving = members.filter(({ weight }) => weight > 0);
  if (serving.length === 0) return `the backends of ${rollout.version} that had its traffic are gone`;

  const weak = serving.find((member) => (healthyTargets(router, member) ?? Infinity) < settings.minHealthyTargets);
  return degradedApplication(situation, serving) ?? (weak && describeWeakness(situation, weak));
}

/** Ends a rollout, running or stopped, whose version is no longer the one wanted. */
export function heedDesiredVersion(situation: Situation, record: CellRecord): CellRecord {
  const { rollout, stable } = record;
  if (!rollout || rollout.state === 'ended') return record;

  const { version } = rollout;
  if (isBlocked(situation, record, version)) {
    const message = `it was put on VersionBlocklist ${situation.cell.metadata.name}`;
    return condemn(situation, record, { version, result: 'Aborted', reason: 'VersionBlocked', message });
  }

  // A `spec.version` that cannot be read does not say that this version is unwanted.
  if (situation.cell.spec?.version && situation.settings.pin === undefined) return record;

  const desired = desiredVersion(situation, record);
  if (desired !== undefined && isAbove(desired, version)) {
    return supersede(situation, record, rollout, `${desired} is wanted instead`);
  }

  const withdraw = (message: string): CellRecord =>
    stop(situation, record, rollout, { state: 'ended', result: 'Withdrawn', reason: 'Withdrawn', message });

  if (!isAbove(version, stable?.version)) return withdraw('it is not newer than the version that serves');
  return desired === version ? record : withdraw('spec.version names another version');
}

/** Runs the progress deadline's clock while `wait` is a gate, and halts the rollout when the time is up. */
export function heedDeadline(situation: Situation, record: CellRecord, wait: Wait | undefined): CellRecord {
  const rollout = runningRollout(record);
  if (!rollout) return record;

  const { now, settings } = situation;
  const { spentMs = 0, since } = rollout.shut ?? {};

  if (!wait?.gate || freezeWait(situation)) {
    return since === undefined
      ? record
      : { ...record, rollout: { ...rollout, shut: { spentMs: spentMs + now - since } } };
  }

  if (spentMs + now - (since ?? now) < settings.deadlineMs) {
    return { ...record, rollout: { ...rollout, shut: { spentMs, since: since ?? now } } };
  }

  const message = `a gate stayed shut for ${formatDuration(settings.deadlineMs)}: ${wait.message}`;
  return halt(situation, record, rollout, 'ProgressDeadlineExceeded', message);
}

export function deadlineOf({ settings }: Situation, record: CellRecord): number | undefined {
  const shut = runningRollout(record)?.shut;
  return shut?.since === undefined ? undefined : shut.since + settings.deadlineMs - shut.spentMs;
}

function halt(situation: Situation, record: CellRecord, rollout: Running, reason: string, message: string): CellRecord {
  return stop(situation, record, rollout, { state: 'halted', result: 'Halted', reason, message });
}
