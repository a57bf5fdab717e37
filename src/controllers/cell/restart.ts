// What follows a stop: what the Cell then waits for, and when the next rollout starts.

import { timestamp } from '../../api/object.ts';
import { applicationsWait } from './applications.ts';
import { isBlocked } from './blocklist.ts';
import { freezeWait } from './freeze.ts';
import { incomplete, startRefusal } from './gates.ts';
import { presentMembers } from './members.ts';
import { canaryWeight, titleOf, type CellRecord, type Stopped } from './record.ts';
import { isStableLost } from './retreat.ts';
import { begin, stop } from './rollout.ts';
import type { Situation } from './snapshot.ts';
import { desiredVersion, freeBackends, isAbove } from './versions.ts';
import { command, degraded, forceASide, waiting, type Wait } from './wait.ts';

const FIRST_BACKOFF_MS = 10_000;

/** Stops reporting a failure that a person has dealt with, by deleting the clusters or choosing a version. */
export function forgetResolvedFailure(situation: Situation, record: CellRecord): CellRecord {
  const { catalog, settings, now } = situation;
  const { rollout, failure, stable } = record;

  if (rollout && rollout.state !== 'running' && now >= (abandonAt(situation, record, rollout) ?? Infinity)) {
    const message = 'its backends are gone';
    return stop(situation, record, rollout, { state: 'ended', result: 'Withdrawn', reason: 'Withdrawn', message });
  }

  if (!failure) return record;

  const isChosen = settings.pin !== undefined && settings.pin === stable?.version;
  const persists = isBlocked(situation, record, failure.version) && catalog.versions.includes(failure.version);
  return persists && !isChosen ? record : { ...record, failure: undefined };
}

/** A stopped rollout with no backends is kept for a while, so that ones that flap do not get a clean slate. */
function abandonAt(situation: Situation, record: CellRecord, rollout: Stopped): number | undefined {
  const backends = [...presentMembers(rollout), ...freeBackends(situation, record, rollout.version)];
  return rollout.state !== 'ended' && backends.length === 0 ? rollout.since + situation.settings.deadlineMs : undefined;
}

export function startRollout(situation: Situation, record: CellRecord): CellRecord {
  const { rollout, stable } = record;
  if (!stable || isStableLost(record) || record.rollbackSince !== undefined) return record;

  if (rollout) {
    const isDue = rollout.state === 'interrupted' && situation.now >= restartAt(rollout);
    const isWhole = isDue && !incomplete(situation, record, rollout) && situation.settings.problem === undefined;
    return isWhole && !freezeWait(situation) ? begin(situation, record, rollout, 0, 'it is whole again') : record;
  }

  const version = desiredVersion(situation, record);
  if (version === undefined || !isAbove(version, stable.version) || startRefusal(situation, record, version)) {
    return record;
  }

  const canary = { version, members: freeBackends(situation, record, version), interruptions: 0 };
  return begin(situation, record, canary, 0, `it is to replace ${titleOf(stable)}`);
}

function restartAt({ since, interruptions }: Stopped): number {
  return since + FIRST_BACKOFF_MS * 3 ** (interruptions - 1);
}

export function stoppedWait(situation: Situation, record: CellRecord, rollout: Stopped): Wait {
  const { cell, now } = situation;
  const stable = titleOf(record.stable ?? {});
  const cause = `${rollout.version} stopped: ${rollout.message}`;

  const times = [
    abandonAt(situation, record, rollout),
    rollout.state === 'interrupted' ? restartAt(rollout) : undefined,
  ];
  const [until] = times.filter((time) => time !== undefined && time > now).sort();

  if (canaryWeight(record) > 0) {
    const state = isBlocked(situation, record, record.stable?.version) ? 'is blocked' : 'has no healthy target';
    return {
      ...degraded('CannotReturn', `${cause}. Weights hold, since ${stable} ${state}; ${forceASide(cell)}`),
      until,
    };
  }

  if (rollout.state !== 'interrupted') {
    const choices = `run ${command(cell, 'retry')}, or bring a newer version`;
    return { ...degraded(rollout.reason, `${cause}. Traffic is on ${stable}; ${choices}`), until };
  }

  const when = now < restartAt(rollout) ? `, from ${timestamp(restartAt(rollout))} on` : '';
  const lacking = applicationsWait(situation, record, presentMembers(rollout));
  const next = `it restarts when whole${when}${lacking ? `; ${lacking.message}` : ''}`;

  return { ...waiting(rollout.reason, `${cause}. Traffic is on ${stable}; ${next}`), until };
}
