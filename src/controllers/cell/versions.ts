// Which version is wanted, and which backends it has.

import { compareVersions } from '../../domain/version.ts';
import { isBlocked } from './blocklist.ts';
import { activeMembers, type CellRecord, type Member } from './record.ts';
import type { Situation } from './snapshot.ts';

/** An unknown version is below all others. */
export function isAbove(version: string | undefined, other: string | undefined): boolean {
  if (version === undefined) return false;

  return other === undefined || compareVersions(version, other) > 0;
}

/** A version's backends that could join it. One that serves as another version stays there, whatever its label says. */
export function freeBackends({ catalog }: Situation, record: CellRecord, version: string | undefined): Member[] {
  const taken = new Set(activeMembers(record).map(({ id }) => id));

  return catalog.backends
    .filter((backend) => backend.version === version && !taken.has(backend.id))
    .map(({ name, id, cluster }) => ({ name, id, cluster, weight: 0 }));
}

/** `spec.version`, else the highest version that is complete and not below stable. Never a blocked one. */
export function desiredVersion(situation: Situation, record: CellRecord): string | undefined {
  const { settings, catalog } = situation;
  const { stable, rollout } = record;
  const isAllowed = (version: string | undefined): boolean => !isBlocked(situation, record, version);

  if (settings.pin !== undefined) return isAllowed(settings.pin) ? settings.pin : undefined;

  // A rollout that lost backends is still the aim: it restarts when they are back.
  const current = rollout && rollout.state !== 'ended' ? rollout.version : stable?.version;

  const newer = catalog.versions.find(
    (version) => isAbove(version, current) && objectionTo(situation, record, version) === undefined,
  );

  return newer ?? [current, stable?.version].find(isAllowed);
}

export type Objection = 'Blocked' | 'Superseded' | 'TooFewBackends' | 'Relabelled';

/** Why the Cell would not move up to this version by itself. */
export function objectionTo(situation: Situation, record: CellRecord, version: string): Objection | undefined {
  const { settings, catalog } = situation;

  if (isBlocked(situation, record, version)) return 'Blocked';
  if (record.superseded.includes(version)) return 'Superseded';

  const backends = catalog.backends.filter((backend) => backend.version === version);
  if (backends.length < settings.replicas) return 'TooFewBackends';

  return isOnlyRelabelled(situation, record, version) ? 'Relabelled' : undefined;
}

/**
 * Whether the version is complete only by counting backends that serve as another. A target group that two versions
 * share is not such a case: that version is wanted, and then refused aloud.
 */
function isOnlyRelabelled({ catalog, settings }: Situation, record: CellRecord, version: string): boolean {
  const serving = new Set(activeMembers(record).map(({ name }) => name));
  const own = catalog.backends.filter((backend) => backend.version === version && !serving.has(backend.name));

  return own.length < settings.replicas;
}
