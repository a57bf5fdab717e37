// All that a Handover's rules know, and how they find a cluster in it.

import { clusterIdOf, serverOf } from '../../api/cluster-secret.ts';
import type { Secret } from '../../api/core.ts';
import { releaseMarkOn, type HandoverRecord, type Place, type Release } from '../../api/handover-record.ts';
import type { Handover } from '../../api/handover.ts';
import { isActiveFor } from '../../domain/application/active-only.ts';

/** What a cluster showed of its active-only work, in looks that began after its Secret last changed. */
export type Sighting =
  | { state: 'pending'; forMs: number }
  | { state: 'unreachable'; problem: string }
  /** Each entry is such as `Job shop/report-1 is running`. */
  | { state: 'running'; work: string[] }
  /** From the end of the first look that found nothing, to the start of the last. */
  | { state: 'quiet'; forMs: number };

export interface Situation {
  handover: Handover;
  /** Every cluster Secret in its namespace. */
  secrets: Secret[];
  /** By `versionOf` the Secret. */
  sightings: ReadonlyMap<string, Sighting>;
  /** How long delivery may take to act on a new label. */
  uptakeMs: number;
  now: number;
}

export function versionOf({ metadata }: Secret): string {
  return `${metadata.name} ${metadata.resourceVersion ?? ''}`;
}

export function sightingOf({ sightings }: Situation, secret: Secret): Sighting {
  return sightings.get(versionOf(secret)) ?? { state: 'pending', forMs: 0 };
}

export function cellOf({ handover }: Situation): string {
  return handover.metadata.name;
}

export function secretNamed({ secrets }: Situation, name: string): Secret | undefined {
  return secrets.find(({ metadata }) => metadata.name === name);
}

export function placeOf(secret: Secret): Place {
  const [server, id] = [serverOf(secret), clusterIdOf(secret)];
  return { cluster: secret.metadata.name, ...(server && { server }), ...(id && { id }) };
}

/** Names count only where a server is not known. */
export function isSamePlace(one: Place, other: Place): boolean {
  if (one.id !== undefined && one.id === other.id) return true;

  return one.server && other.server ? one.server === other.server : one.cluster === other.cluster;
}

/** A Secret through which the cluster can be seen: its own if that still leads there, else any other that does. */
export function secretFor({ secrets }: Situation, place: Place): Secret | undefined {
  const leading = secrets.filter((secret) => isSamePlace(place, placeOf(secret)));
  return leading.find(({ metadata }) => metadata.name === place.cluster) ?? leading[0];
}

export function labelledSecrets(situation: Situation): Secret[] {
  return situation.secrets.filter((secret) => isActiveFor(cellOf(situation), secret));
}

/** Whether the release has been written to the Secret. No label that was decided on before can then be added to it. */
export function isFenced(situation: Situation, { cluster, token }: Release): boolean {
  const cell = cellOf(situation);
  const secret = secretNamed(situation, cluster);

  return !secret || (releaseMarkOn(secret, cell) === token && !isActiveFor(cell, secret));
}

/** The holder need not wait for its own work. */
export function othersReleasing({ holder, releases }: HandoverRecord): Release[] {
  return releases.filter((release) => !holder || !isSamePlace(holder, release));
}
