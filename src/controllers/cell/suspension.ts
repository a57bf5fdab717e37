// `spec.suspend` and the hold tag: no weight changes while either is set.

import { HOLD_TAG } from '../../api/labels.ts';
import { accept, refuse } from '../../base/result.ts';
import { blockAborted } from './go-back.ts';
import { activeMembers, runningRollout, type CellRecord } from './record.ts';
import { acknowledge } from './requests.ts';
import { hasTraffic, weightRead } from './router.ts';
import { heedDeadline } from './setbacks.ts';
import type { Situation } from './snapshot.ts';
import type { Wait } from './wait.ts';

export function suspensionOf({ settings, router }: Situation): Wait | undefined {
  if (settings.suspend) {
    return {
      phase: 'Paused',
      reason: 'Suspended',
      message: 'spec.suspend is set, so nothing changes; unset it to go on',
    };
  }

  const message = `the ${settings.ingress.words.place} is marked ${HOLD_TAG}, so nothing changes; remove that to go on`;
  return router.reading?.held ? { phase: 'Paused', reason: 'RuleHeld', message } : undefined;
}

/** All that a suspended Cell does. */
export function whileSuspended(situation: Situation, record: CellRecord, suspension: Wait): CellRecord {
  return heedDeadline(situation, noteOverride(situation, answerSuspended(situation, record, suspension)), suspension);
}

/** An abort is granted if an operator has already moved the traffic by hand, so that it does not come back. */
function answerSuspended(situation: Situation, record: CellRecord, suspension: Wait): CellRecord {
  const { rollout } = record;

  return acknowledge(situation, record, ({ action, version }) => {
    if (action !== 'abort' || !rollout || rollout.version !== version || hasTraffic(situation.router, rollout)) {
      return refuse(suspension.message);
    }

    const message = `${rollout.version} is blocked, and gets no traffic when the suspension ends`;
    return accept({ record: blockAborted(situation, record, rollout.version), message });
  });
}

function noteOverride({ router }: Situation, record: CellRecord): CellRecord {
  const rollout = runningRollout(record);
  if (!rollout || !router.reading) return record;

  const differs = activeMembers(record).some((member) => (weightRead(router, member) ?? 0) !== member.weight);
  return differs ? { ...record, rollout: { ...rollout, overridden: true } } : record;
}
