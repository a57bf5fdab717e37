// How a version's total weight is split among its backends.

import { applicationsWait } from './applications.ts';
import { isBlocked } from './blocklist.ts';
import { seatsAt } from './capacity.ts';
import { freezeWait } from './freeze.ts';
import { presentMembers } from './members.ts';
import { totalWeight, type CellRecord, type Member, type Release } from './record.ts';
import { healthyTargets } from './router.ts';
import type { Situation } from './snapshot.ts';

/** The record with this total on the canary and the rest on stable. Undefined if either side cannot take its share. */
export function reweigh(situation: Situation, record: CellRecord, canaryTotal: number): CellRecord | undefined {
  const { stable, rollout } = record;
  if (!stable) return undefined;

  const able = (side: Release | undefined, minHealthy: number): Member[] =>
    !side || isBlocked(situation, record, side.version) ? [] : ableMembers(situation, side, minHealthy);

  const ableStable = deliveredIfAny(able(stable, 1));
  const ableCanary = able(rollout, situation.settings.minHealthyTargets).filter(
    (member) => member.weight > 0 || mayBeTried(situation, record, member),
  );

  const { capacity } = situation.router;
  const seats = seatsAt(capacity, { stable: ableStable.length, canary: ableCanary.length }, canaryTotal);

  // A side with no able member can only shrink, and the places that it keeps are not free for the other.
  const heldStable = ableStable.length > 0 ? [] : shrink(stable.members, 100 - canaryTotal);
  const heldCanary = ableCanary.length > 0 || !rollout ? [] : shrink(rollout.members, canaryTotal);
  if (!heldStable || !heldCanary) return undefined;

  const free = capacity.serving - [...heldStable, ...heldCanary].filter(({ weight }) => weight > 0).length;
  const spread = ({ members }: Release, receivers: Member[], places: number, total: number): Member[] =>
    split(members, seated(receivers, Math.min(places, free)), total);

  const stableMembers =
    ableStable.length > 0 ? spread(stable, ableStable, seats.stable, 100 - canaryTotal) : heldStable;
  const canaryMembers =
    rollout && ableCanary.length > 0 ? spread(rollout, ableCanary, seats.canary, canaryTotal) : heldCanary;

  return {
    ...record,
    stable: { ...stable, members: stableMembers },
    rollout: rollout && { ...rollout, members: rememberTried(rollout.members, canaryMembers) },
  };
}

/** A cluster that waits for its Applications is still better than none. */
function deliveredIfAny(able: Member[]): Member[] {
  const delivered = able.filter(({ undelivered }) => !undelivered);
  return delivered.length > 0 ? delivered : able;
}

/** A backend that joins in mid-rollout would get its share with no step, so the gates apply to it here. */
function mayBeTried(situation: Situation, record: CellRecord, member: Member): boolean {
  return !freezeWait(situation) && !applicationsWait(situation, record, [member]);
}

/** Those that have traffic keep their places, so that no more backends move than must. */
function seated(able: Member[], places: number): Member[] {
  const queue = [...able.filter(({ weight }) => weight > 0), ...able.filter(({ weight }) => weight === 0)];
  const chosen = queue.slice(0, Math.max(places, 1));

  return able.filter((member) => chosen.includes(member));
}

function rememberTried(before: Member[], after: Member[]): Member[] {
  return after.map((member, index) =>
    member.weight === 0 && before[index]?.weight ? { ...member, tried: true } : member,
  );
}

/** All the weight on one release: on those of its members that can serve, or if none can, on all that it has. */
export function giveEverything(situation: Situation, whole: Release): Release {
  const release = { ...whole, members: whole.members.slice(0, situation.router.capacity.serving) };

  const choices = [deliveredIfAny(ableMembers(situation, release, 1)), presentMembers(release)];
  const receivers = choices.find((members) => members.length > 0) ?? release.members;

  return { version: release.version, members: split(release.members, receivers, 100) };
}

/** The members that may be given weight. Unknown health takes no weight from a member, and earns it none. */
export function ableMembers({ router }: Situation, release: Release, minHealthy: number): Member[] {
  const present = presentMembers(release);

  const serving = present.filter((member) => {
    const healthy = healthyTargets(router, member);
    return healthy === undefined ? member.weight > 0 : healthy >= minHealthy;
  });
  if (serving.length > 0 || totalWeight(release.members) > 0) return serving;

  // Traffic must be able to return to a version at 0 even while its health is unknown.
  return present.filter((member) => healthyTargets(router, member) === undefined);
}

/** Equal shares for the receivers, the first ones taking the remainder, and nothing for the others. */
function split(members: Member[], receivers: Member[], total: number): Member[] {
  const share = Math.floor(total / receivers.length);
  const remainder = total % receivers.length;

  return members.map((member) => {
    const place = receivers.indexOf(member);
    return { ...member, weight: place < 0 ? 0 : share + (place < remainder ? 1 : 0) };
  });
}

/** Reaches `total` without raising any weight, by taking from the heaviest. */
function shrink(members: Member[], total: number): Member[] | undefined {
  if (total > totalWeight(members)) return undefined;

  const shrunk = members.map((member) => ({ ...member }));
  for (let excess = totalWeight(members) - total; excess > 0; excess--) {
    shrunk.reduce((heaviest, member) => (member.weight >= heaviest.weight ? member : heaviest)).weight--;
  }

  return shrunk;
}
