// Which cluster is to be active, and how far it has come: chosen, cleared to get the label, or labelled.

import type { Secret } from '../../api/core.ts';
import {
  isConfirmedGone,
  recordOn,
  type HandoverRecord,
  type Holder,
  type Release,
} from '../../api/handover-record.ts';
import { isActiveFor } from '../../domain/application/active-only.ts';
import { awaitedBystanders, withRelease } from './releases.ts';
import {
  cellOf,
  isFenced,
  isSamePlace,
  labelledSecrets,
  othersReleasing,
  placeOf,
  secretNamed,
  type Situation,
} from './situation.ts';

/** A new Handover leaves a label where it finds one, so that the work goes on. */
export function startingRecord(situation: Situation): HandoverRecord {
  const { handover, now } = situation;
  const { uid } = handover.metadata;

  const stored = recordOn(handover);
  if (stored && stored.uid === uid) return stored;

  const labelled = labelledSecrets(situation);
  const found = labelled.find(({ metadata }) => handover.spec.eligible.includes(metadata.name)) ?? labelled[0];

  return {
    format: 1,
    uid,
    holder: found && { ...placeOf(found), stage: 'labelled', since: now },
    releases: [],
    firstRound: [],
  };
}

/** With nobody to take over, the holder stays, so that the work goes on. */
export function chooseHolder(situation: Situation, record: HandoverRecord): HandoverRecord {
  const { eligible } = situation.handover.spec;
  const { holder } = record;

  const successor = eligible
    .flatMap((name) => secretNamed(situation, name) ?? [])
    .find((secret) => !isConfirmedGone(secret));

  if (holder) {
    const secret = secretNamed(situation, holder.cluster);
    const isLost = secret !== undefined && (isConfirmedGone(secret) || !isSamePlace(holder, placeOf(secret)));

    // One that was merely chosen has started nothing, so another need not wait for its Secret to come back.
    const isFit = eligible.includes(holder.cluster) && (secret !== undefined || holder.stage !== 'chosen');

    if (!isLost && (isFit || !successor)) {
      return secret ? { ...record, holder: { ...holder, ...placeOf(secret) } } : record;
    }
  }

  return choose(situation, record, successor);
}

/** A label that someone has removed comes back the way in which it first came. */
export function noteLabel(situation: Situation, record: HandoverRecord): HandoverRecord {
  const { holder } = record;
  const secret = holder && secretNamed(situation, holder.cluster);
  if (!holder || !secret || holder.stage === 'chosen') return record;

  if (!isActiveFor(cellOf(situation), secret)) {
    return holder.stage === 'labelled' ? choose(situation, record, secret) : record;
  }

  return { ...record, holder: { ...holder, stage: 'labelled', since: holder.since ?? situation.now } };
}

export function clearHolder(situation: Situation, record: HandoverRecord): HandoverRecord {
  const { holder } = record;
  if (!holder) return record;

  if (holder.stage === 'labelled') return { ...record, firstRound: undefined, forced: undefined };
  if (!isWayClear(situation, record)) return record;

  return { ...record, holder: { ...holder, stage: 'cleared' }, releases: [], firstRound: undefined };
}

export function isWayClear(situation: Situation, record: HandoverRecord): boolean {
  return (
    othersReleasing(record).length === 0 &&
    record.releases.every((release) => isFenced(situation, release)) &&
    awaitedBystanders(situation, record).length === 0
  );
}

function choose(situation: Situation, record: HandoverRecord, secret: Secret | undefined): HandoverRecord {
  const { holder } = record;
  const next: HandoverRecord = { ...record, holder: secret && { ...placeOf(secret), stage: 'chosen' } };

  return !holder || holder.stage === 'chosen' ? next : withRelease(situation, next, holder, ageOf(situation, holder));
}

function ageOf({ now, uptakeMs }: Situation, { since }: Holder): Release['label'] {
  return since === undefined || now - since < uptakeMs ? 'new' : 'old';
}
