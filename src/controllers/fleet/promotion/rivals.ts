// Two Promotions that want the same Application take turns, in the order in which they were asked for.

import type { Promotion } from '../../../api/promotion.ts';
import { wantedBy } from './lineup.ts';
import { recordOf, type PromotionRecord } from './record.ts';
import { command, waiting, type Snapshot, type Wait } from './snapshot.ts';

interface Rival {
  promotion: Promotion;
  record: PromotionRecord;
  /** One of the Applications that both want. */
  shared: string;
}

/** Why it must never go on: it would take Applications back from a later release. */
export function supersession(snapshot: Snapshot, own: PromotionRecord, now: number): string | undefined {
  const later = rivalsOf(snapshot, now).find(({ record }) => hasBegun(record) && record.queueTime > own.queueTime);
  if (!later) return undefined;

  const cause = `the later Promotion ${later.promotion.metadata.name} has begun, and has Application ${later.shared} too`;
  return `${cause}; to go back to this commit, create a new Promotion`;
}

export function queueWait(snapshot: Snapshot, own: PromotionRecord, now: number): Wait | undefined {
  const placeOf = ({ metadata }: Promotion, { queueTime }: PromotionRecord): string => `${queueTime} ${metadata.name}`;

  const ahead = rivalsOf(snapshot, now).find(({ promotion, record }) => {
    if (record.outcome || (!hasBegun(record) && isMistaken(promotion))) return false;
    if (hasBegun(record) !== hasBegun(own)) return hasBegun(record);

    return placeOf(promotion, record) < placeOf(snapshot.promotion, own);
  });
  if (!ahead) return undefined;

  const { promotion, shared } = ahead;
  const cause = `waiting for Promotion ${promotion.metadata.name}, which has Application ${shared} too`;
  return waiting('Queued', `${cause}; ${command(promotion, 'abort')} ends that one`);
}

function rivalsOf({ promotion: own, others, applications: { items } }: Snapshot, now: number): Rival[] {
  const wanted = wantedBy(own, items);

  return others.flatMap((promotion) => {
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
