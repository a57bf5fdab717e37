// Keeps the members of the stable version and of the rollout in step with the objects that describe them.

import { applicationsWait } from './applications.ts';
import { clusterOf } from './backends.ts';
import { maxBeside } from './capacity.ts';
import { activeMembers, canaryWeight, runningRollout, type CellRecord, type Member, type Release } from './record.ts';
import { healthyTargets } from './router.ts';
import type { Situation } from './snapshot.ts';
import { freeBackends, isAbove } from './versions.ts';

const DEPARTURE_GRACE_MS = 5000;

export function refreshMembers(situation: Situation, record: CellRecord): CellRecord {
  const refreshed = <Side extends Release>(side: Side): Side => ({
    ...side,
    members: side.members.map((member) => refreshMember(situation, record, member)),
  });

  const { stable, rollout } = record;
  return {
    ...record,
    stable: stable && identified(situation, withGrace(situation, stable, refreshed(stable))),
    rollout: rollout && refreshed(rollout),
  };
}

function refreshMember(situation: Situation, record: CellRecord, member: Member): Member {
  const { id, weight, tried } = member;

  const described = situation.catalog.backends.filter((backend) => backend.id === id);
  const backend = described.find(({ name }) => name === member.name) ?? described[0];
  if (backend) {
    const refreshed = { name: backend.name, id, cluster: backend.cluster, weight, tried };
    return member.undelivered && weight === 0 ? awaitingDelivery(situation, record, refreshed) : refreshed;
  }

  if (member.adopted) return member;

  const isUnreadable = situation.unreadable.some(
    ({ object }) => object.kind === situation.settings.ingress.backendKind.kind && object.metadata.name === member.name,
  );

  // A mistake in a Service, or in the Cell's port, does not mean that the backend has gone.
  const isRefused = situation.router.candidates.some(
    (other) => other.object.metadata.name === member.name && !other.id.ok,
  );
  if (isUnreadable || isRefused) return member;

  // While a rollout runs, no edit of labels moves traffic. Only deleting the object does. A canary that has
  // none follows the selector, so that a wrong one can be corrected.
  const unselected = situation.router.candidates.find((other) => other.id.ok && other.id.value === id)?.object;
  const isUntried = canaryWeight(record) === 0 && record.rollout?.members.includes(member) === true;

  if (unselected && runningRollout(record) && !member.gone && !isUntried) {
    return { ...member, cluster: clusterOf(unselected) };
  }

  return { ...member, gone: true };
}

/**
 * A mistake in discovery deletes every backend, one by one. So a healthy backend keeps its traffic for a moment,
 * or the last to be deleted would be left with all of it.
 */
function withGrace({ router, now }: Situation, before: Release, after: Release): Release {
  const isLost = presentMembers(after).length === 0;

  const members = after.members.map(({ missingSince = now, ...member }, index) => {
    const isLeaving = member.gone && !before.members[index]?.gone && member.weight > 0;
    const isSpared = isLeaving && !isLost && healthyTargets(router, member) && now < missingSince + DEPARTURE_GRACE_MS;

    return isSpared ? { ...member, gone: undefined, missingSince } : member;
  });

  return { ...after, members };
}

export function departureTimes({ stable }: CellRecord): number[] {
  return (stable?.members ?? []).flatMap(({ missingSince }) => (missingSince ? missingSince + DEPARTURE_GRACE_MS : []));
}

/** Backends adopted before discovery described them take their version once it has. */
function identified({ catalog }: Situation, stable: Release): Release {
  if (stable.version !== undefined) return stable;

  const versions = new Set(
    stable.members.map(({ name }) => catalog.backends.find((backend) => backend.name === name)?.version),
  );

  const [version] = versions;
  return versions.size === 1 && stable.members.every(({ adopted }) => !adopted) ? { ...stable, version } : stable;
}

/** New backends join at weight 0, as far as there is room. */
export function joinNewcomers(situation: Situation, record: CellRecord): CellRecord {
  let next = record;

  const joined = <Side extends Release>(side: Side): Side => {
    const others = activeMembers(next).length - side.members.length;
    const room = Math.max(maxBeside(situation.router.capacity, others) - side.members.length, 0);

    const newcomers = freeBackends(situation, next, side.version)
      .slice(0, room)
      .map((member) => (side === next.stable ? awaitingDelivery(situation, next, member) : member));

    return { ...side, members: [...side.members, ...newcomers] };
  };

  if (next.stable) next = makeRoom(situation, next, freeBackends(situation, next, next.stable.version).length);
  if (next.stable) next = { ...next, stable: joined(next.stable) };

  const { rollout } = next;
  if (rollout && rollout.state !== 'ended' && isAbove(rollout.version, next.stable?.version)) {
    next = { ...next, rollout: joined(rollout) };
  }

  return withoutActiveIdle(next);
}

/** The stable version goes through no gates, so a new cluster must be told apart from one that has served before. */
function awaitingDelivery(situation: Situation, record: CellRecord, member: Member): Member {
  return applicationsWait(situation, record, [member]) ? { ...member, undelivered: true } : member;
}

/** A stopped rollout that has no traffic gives up its places, since the stable version may need them to survive. */
function makeRoom({ router }: Situation, record: CellRecord, places: number): CellRecord {
  const { stable, rollout } = record;
  if (!rollout || rollout.state === 'running' || canaryWeight(record) > 0) return record;

  const room = maxBeside(router.capacity, (stable?.members.length ?? 0) + places);
  return { ...record, rollout: { ...rollout, members: rollout.members.slice(0, room) } };
}

/** Members whose object is gone start to drain once their weight has moved. */
export function releaseDeparted(record: CellRecord): CellRecord {
  const hasLeft = ({ gone, weight }: Member): boolean => gone === true && weight === 0;
  const staying = <Side extends Release>(side: Side): Side => ({
    ...side,
    members: side.members.filter((member) => !hasLeft(member)),
  });

  const { stable, rollout } = record;
  const departed = [stable, rollout].flatMap((side) =>
    side ? { ...side, members: side.members.filter(hasLeft) } : [],
  );

  return toIdle({ ...record, stable: stable && staying(stable), rollout: rollout && staying(rollout) }, departed);
}

/** Keeps these releases' members attached at weight 0, unless they are active again. */
export function toIdle(record: CellRecord, releases: (Release | undefined)[]): CellRecord {
  const added = releases.flatMap(
    (release) =>
      release?.members.map((member) => ({ ...member, weight: 0, tried: undefined, version: release.version })) ?? [],
  );

  const others = record.idle.filter(({ id }) => !added.some((member) => member.id === id));
  return withoutActiveIdle({ ...record, idle: [...others, ...added] });
}

export function withoutActiveIdle(record: CellRecord): CellRecord {
  const active = new Set(activeMembers(record).map(({ id }) => id));
  return { ...record, idle: record.idle.filter(({ id }) => !active.has(id)) };
}

export function presentMembers({ members }: Release): Member[] {
  return members.filter(({ gone }) => !gone);
}
