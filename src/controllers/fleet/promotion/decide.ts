// The rules of a Promotion, in the order in which they apply.

import { timestamp } from '../../../api/object.ts';
import { openRequestOn } from '../../../api/promotion-request.ts';
import type { Report } from '../../../api/status.ts';
import { NO_ORDERS } from '../ordering/decide.ts';
import { describeRevisions } from '../ordering/goal.ts';
import { analysisProblem, leftovers } from './analysis.ts';
import { lineUp, promotionProblem } from './lineup.ts';
import { currentIndex, recordOf, type PromotionRecord } from './record.ts';
import { answerRequest } from './requests.ts';
import { queueWait, rollingRival, supersession } from './rivals.ts';
import { mistake, progressing, waiting, type Decision, type Snapshot, type Wait } from './snapshot.ts';
import { takeStages, type Step } from './stages.ts';

/** The reason while the repository has yet to be asked. */
export const RESOLVING = 'Resolving';

/** The reason once it has given no commit. */
export const UNRESOLVED = 'RevisionUnresolved';

export function decide(snapshot: Snapshot, now: number): Decision {
  const answered = answerRequest(snapshot, recordOf(snapshot.promotion, now), now);
  const { record, wait, orders = NO_ORDERS, newRun } = nextStep(snapshot, answered, now);

  return {
    report: { ...headline(snapshot, record, wait), fields: { ...record, currentStageIndex: currentIndex(record) } },
    orders,
    newRun,
    ...leftovers(snapshot, record),
    wakeAt: wait?.until,
  };
}

function nextStep(snapshot: Snapshot, given: PromotionRecord, now: number): Step {
  const { promotion, controlNamespace, applications, outdated, resolved } = snapshot;
  const held = (wait: Wait, record = given): Step => ({ record, wait });

  if (given.outcome) return { record: given };
  if (promotion.metadata.namespace !== controlNamespace) {
    return held(mistake('WrongNamespace', `Promotions work only in the namespace ${controlNamespace}; move it there`));
  }

  const problem = promotionProblem(promotion.spec);
  if (problem !== undefined) return held(mistake('InvalidSpec', problem));
  if (outdated !== undefined) return held(waiting('Outdated', outdated));

  const lineup = lineUp(promotion, applications, given.repository);
  if (!lineup.ok) return held(mistake('InvalidStage', lineup.problem));

  const rival = rollingRival(snapshot, lineup.value.apps.flat());
  if (rival !== undefined) return held(mistake('InvalidStage', rival));

  const commit = given.commit ?? (resolved?.ok ? resolved.value : undefined);
  if (resolved?.ok === false) return held(mistake(UNRESOLVED, `spec.revision: ${resolved.problem}`));
  if (commit === undefined) return held(progressing(RESOLVING, `resolving ${promotion.spec.revision}`));

  const record = { ...given, commit, repository: lineup.value.repository };

  const unbuildable = analysisProblem(snapshot, record);
  if (unbuildable !== undefined) {
    const doubt = snapshot.analysis.outdated;
    return held(doubt === undefined ? mistake('InvalidAnalysis', unbuildable) : waiting('Outdated', doubt), record);
  }

  const superseded = supersession(snapshot, record, now);
  if (superseded !== undefined) {
    return { record: { ...record, outcome: { phase: 'Failed', reason: 'Superseded', message: superseded } } };
  }

  const queued = queueWait(snapshot, record, now);
  if (queued) return held(queued, record);

  // The commit and the turn are stored before anything is synced, so that neither a crash nor a rival can change them.
  if (record.startTime === undefined) {
    const starting = progressing('Starting', `starting with ${describeRevisions([commit])}`, now);
    return held(starting, { ...record, startTime: timestamp(now) });
  }

  return takeStages(snapshot, record, lineup.value, now);
}

function headline(
  { promotion }: Snapshot,
  { outcome }: PromotionRecord,
  wait: Wait | undefined,
): Omit<Report, 'fields'> {
  const { state, phase, reason, message } = wait ?? {
    state: outcome?.phase === 'Succeeded' ? 'ready' : 'stalled',
    phase: outcome?.phase ?? '',
    reason: outcome?.reason ?? '',
    message: outcome?.message ?? '',
  };

  const request = openRequestOn(promotion);
  const note = request?.ok === false ? `. The request in its annotation is ignored: ${request.problem}` : '';

  return { state, phase, reason, message: message + note };
}
