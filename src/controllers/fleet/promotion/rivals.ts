// Who else would sync a Promotion's Applications. Two Promotions take turns, in the order in which they were asked for.

import type { Application } from '../../../api/application.ts';
import { isControlledBy } from '../../../api/object.ts';
import type { Promotion } from '../../../api/promotion.ts';
import { limitOf } from '../ordering/decide.ts';
import { isRolling, stepOf } from '../rolling-sync/strategy.ts';
import { wantedBy } from './lineup.ts';
import { hasEnded, recordOf, type PromotionRecord } from './record.ts';
import { command, waiting, type Snapshot, type Wait } from './snapshot.ts';

interface Rival {
  promotion: Promotion;
  record: PromotionRecord;
  /** One of the Applications that both want. */
  shared: string;
}

/** Such an Application has no automated sync, and would still get each commit with no approval, soak or analysis. */
export function rollingRival({ sets }: Snapshot, apps: Application[]): string | undefined {
  for (const set of sets.filter(({ spec }) => isRolling(spec.strategy))) {
    const { strategy } = set.spec;

    const taken = apps.find((app) => {
      const step = isControlledBy(app, set) ? strategy?.rollingSync?.steps?.[stepOf(strategy, app)] : undefined;
      return step !== undefined && limitOf(step.maxUpdate, 1) > 0;
    });
    if (!taken) continue;

    const cause = `Application ${taken.metadata.name} is synced by the RollingSync of ApplicationSet ${set.metadata.name}`;
    return `${cause}; remove that strategy, or give its step maxUpdate 0`;
  }

  return undefined;
}

/** Why it must never go on: it would take Applications back from a later release. */
export function supersession(snapshot: Snapshot, own: PromotionRecord, now: number): string | undefined {
  const later = rivalsOf(snapshot, own, now).find(({ record }) => hasBegun(record) && record.queueTime > own.queueTime);
  if (!later) return undefined;

  const cause = `the later Promotion ${later.promotion.metadata.name} has begun, and has Application ${later.shared} too`;
  return `${cause}; to go back to this commit, create a new Promotion`;
}

export function queueWait(snapshot: Snapshot, own: PromotionRecord, now: number): Wait | undefined {
  const placeOf = ({ metadata }: Promotion, { queueTime }: PromotionRecord): string => `${queueTime} ${metadata.name}`;

  const ahead = rivalsOf(snapshot, own, now).find(({ promotion, record }) => {
    if (record.outcome || (!hasBegun(record) && isMistaken(promotion))) return false;
    if (hasBegun(record) !== hasBegun(own)) return hasBegun(record);

    return placeOf(promotion, record) < placeOf(snapshot.promotion, own);
  });
  if (!ahead) return undefined;

  const { promotion, shared } = ahead;
  const cause = `waiting for Promotion ${promotion.metadata.name}, which has Application ${shared} too`;
  return waiting('Queued', `${cause}; ${command(promotion, 'abort')} ends that one`);
}

function rivalsOf(
  { promotion: own, others, applications }: Snapshot,
  { queueTime }: PromotionRecord,
  now: number,
): Rival[] {
  // Past releases pile up, and none of them is worth matching against every Application.
  const current = others.filter((other) => !hasEnded(other) || (other.status?.queueTime ?? '') > queueTime);
  const wanted = current.length > 0 ? wantedBy(own, applications.items) : [];

  return current.flatMap((promotion) => {
    const shared = wantedBy(promotion, wanted)[0]?.metadata.name;
    const isGone = promotion.metadata.deletionTimestamp !== undefined;

    return shared === undefined || isGone ? [] : { promotion, record: recordOf(promotion, now), shared };
  });
}

function hasBegun({ startTime }: PromotionRecord): boolean {
  return startTime !== undefined;
}

function isMistaken({ metadata, status }: Promotion): boolean {
  return status?.phase === 'Error' && status.observedGeneration === metadata.generation;
}
