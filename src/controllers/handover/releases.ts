// Which clusters must give up the work, and when one has.

import type { Secret } from '../../api/core.ts';
import {
  forceRequestOn,
  isConfirmedGone,
  releaseMarkOn,
  type HandoverRecord,
  type Place,
  type Release,
} from '../../api/handover-record.ts';
import {
  cellOf,
  isFenced,
  isSamePlace,
  labelledSecrets,
  othersReleasing,
  placeOf,
  secretFor,
  secretNamed,
  sightingOf,
  type Situation,
} from './situation.ts';

/** The CronJob controller reads from a cache, and may start one more Job just after the CronJob was suspended. */
export const SETTLE_MS = 3000;

/** How long a cluster that was never active may take to answer. */
export const PATIENCE_MS = 5000;

/** The version of the Handover that the decision rests on is a token that no other decision can store. */
export function withRelease(
  { handover }: Situation,
  record: HandoverRecord,
  { cluster, server, id }: Place,
  label?: Release['label'],
): HandoverRecord {
  const token = handover.metadata.resourceVersion ?? '';
  const place = { cluster, server, id };

  const earlier = record.releases.find((release) => release.cluster === cluster && isSamePlace(release, place));

  // A Secret has room for one token, which the clusters that have borne its name share.
  const others = record.releases
    .filter((release) => release !== earlier)
    .map((release) => (release.cluster === cluster ? { ...release, token } : release));

  return {
    ...record,
    releases: [...others, { ...place, token, label: earlier?.label === 'new' ? 'new' : label }],
    forced: record.forced?.filter((name) => name !== cluster),
  };
}

/** Before there was a Handover, or while its record was lost, any cluster may have started the work. */
export function releaseEveryoneAtFirst(situation: Situation, record: HandoverRecord): HandoverRecord {
  const { firstRound, holder } = record;
  if (!firstRound) return record;

  const { spec, status } = situation.handover;
  const marked = situation.secrets.filter((secret) => releaseMarkOn(secret, cellOf(situation)) !== undefined);
  const named = [...spec.clusters, ...(status?.releasing ?? []), ...(status?.active ? [status.active] : [])];
  const everyone = new Set([...named, ...marked.map(({ metadata }) => metadata.name)]);

  let next: HandoverRecord = { ...record, firstRound: [...new Set([...firstRound, ...everyone])] };
  for (const cluster of everyone) {
    if (firstRound.includes(cluster) || (holder?.cluster === cluster && holder.stage !== 'chosen')) continue;

    const secret = secretNamed(situation, cluster);
    const wasReleasing = secret !== undefined && marked.includes(secret);
    next = withRelease(situation, next, secret ? placeOf(secret) : { cluster }, wasReleasing ? 'new' : undefined);
  }

  return next;
}

/** A label that the record does not call for was added by hand, and may have started the work. */
export function releaseStrays(situation: Situation, record: HandoverRecord): HandoverRecord {
  const { holder } = record;

  const strays = labelledSecrets(situation).filter((secret) => {
    if (holder?.cluster === secret.metadata.name && holder.stage !== 'chosen') return false;

    const awaitsFence = (release: Release): boolean =>
      release.cluster === secret.metadata.name &&
      isSamePlace(release, placeOf(secret)) &&
      release.label !== undefined &&
      release.token !== releaseMarkOn(secret, cellOf(situation));

    return !record.releases.some(awaitsFence);
  });

  return strays.reduce((next, secret) => withRelease(situation, next, placeOf(secret), 'new'), record);
}

/** The Cell's other clusters, which should be quiet already. They are looked at before the label is written. */
export function bystanders(situation: Situation, { holder, releases, forced = [] }: HandoverRecord): Secret[] {
  if (!holder || holder.stage === 'labelled') return [];

  return situation.handover.spec.clusters
    .filter((name) => !forced.includes(name))
    .flatMap((name) => secretNamed(situation, name) ?? [])
    .filter((secret) => !isConfirmedGone(secret))
    .filter((secret) => ![holder, ...releases].some((place) => isSamePlace(place, placeOf(secret))));
}

export function releaseBusyBystanders(situation: Situation, record: HandoverRecord): HandoverRecord {
  return bystanders(situation, record)
    .filter((secret) => sightingOf(situation, secret).state === 'running')
    .reduce((next, secret) => withRelease(situation, next, placeOf(secret)), record);
}

/** One that is unreachable, or takes too long, is passed over. */
export function awaitedBystanders(situation: Situation, record: HandoverRecord): Secret[] {
  return bystanders(situation, record).filter((secret) => {
    const sighting = sightingOf(situation, secret);
    return sighting.state === 'pending' && sighting.forMs < PATIENCE_MS;
  });
}

export function answerRequest(situation: Situation, record: HandoverRecord): HandoverRecord {
  const request = forceRequestOn(situation.handover);
  if (!request) return record;

  if (!request.ok) {
    return { ...record, answer: { id: '', result: 'Refused', message: `the request is invalid: ${request.problem}` } };
  }

  const { id, cluster, release: token } = request.value;
  if (record.answer?.id === id) return record;

  const meant = othersReleasing(record).filter((release) => release.cluster === cluster && release.token === token);
  if (meant.length === 0) {
    const message = `the release of cluster ${cluster} that it was meant for is over; look at the Handover again`;
    return { ...record, answer: { id, result: 'Refused', message } };
  }

  // The label comes off first, whoever asks.
  if (!meant.every((release) => isFenced(situation, release))) return record;

  return {
    ...record,
    releases: record.releases.filter((release) => !meant.includes(release)),
    forced: [...(record.forced ?? []), cluster],
    answer: { id, result: 'Accepted', message: `no longer waiting for cluster ${cluster}; its work may still run` },
  };
}

export function quietMsFor({ uptakeMs }: Situation, { label }: Release): number {
  return SETTLE_MS + (label === 'new' ? uptakeMs : 0);
}

export function endReleases(situation: Situation, record: HandoverRecord): HandoverRecord {
  const others = othersReleasing(record);

  const isOver = (release: Release): boolean => {
    if (!isFenced(situation, release)) return false;
    if (!others.includes(release)) return record.holder?.stage !== 'chosen';

    const secret = secretFor(situation, release);
    if (!secret) return false;

    // A cluster that answers is not gone, whatever its source says.
    const sighting = sightingOf(situation, secret);
    if (sighting.state === 'unreachable') return isConfirmedGone(secret);

    return sighting.state === 'quiet' && sighting.forMs >= quietMsFor(situation, release);
  };

  return { ...record, releases: record.releases.filter((release) => !isOver(release)) };
}
