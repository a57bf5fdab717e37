// The gates that are shut now, and the health that a plan must assume to get past them.

import { isDeepStrictEqual } from 'node:util';
import { rawObject } from '../../api/object.ts';
import { failingCheck } from '../../controllers/cell/checks.ts';
import type { Decision, Grounds } from '../../controllers/cell/decide.ts';
import { describeWeakness } from '../../controllers/cell/gates.ts';
import { presentMembers } from '../../controllers/cell/members.ts';
import type { Member } from '../../controllers/cell/record.ts';
import { healthyTargets, troubleOf } from '../../controllers/cell/router.ts';
import { desiredVersion, freeBackends } from '../../controllers/cell/versions.ts';
import { routerWait } from '../../controllers/cell/wait.ts';
import type { Gate } from './plan.ts';

const HEALTH = 'AwaitingHealthyTargets';

/** What holds up the Cell as it stands, health aside. A wait for what it has only just asked for does not count. */
export function presentGates({ router: write }: Decision, { situation, record, headline }: Grounds): Gate[] {
  const { router } = situation;

  const specOf = (object: object | undefined): unknown => rawObject.safeParse(object).data?.spec;
  const isMoving =
    headline.child !== undefined || (write && !isDeepStrictEqual(specOf(write.read), specOf(write.next)));
  const isShut = headline.gate && !isMoving && headline.reason !== HEALTH;

  const gates = [
    ...(isShut ? [headline] : []),
    ...(troubleOf(router) ? [routerWait(router, 'the weights are not confirmed')] : []),
    ...failingCheck(situation, record).map((message) => ({ reason: 'AwaitingChecks', message })),
  ];

  return gates.map(({ reason, message }) => ({ reason, message }));
}

export interface Healing {
  ids: string[];
  healthyTargets: number;
  gates: Gate[];
}

/**
 * For a Cell that has come to rest. A backend of unknown health turns out healthy. One that is known to be unhealthy
 * recovers only if the Cell waits for it, so the weights of a stable version still go around it.
 */
export function nextHealing(grounds: Grounds, healed: Set<string>): Healing | undefined {
  const { situation, headline } = grounds;
  const { router, settings } = situation;

  const known = [...(router.reading?.healthyTargets?.values() ?? [])];
  const enough = Math.max(settings.minHealthyTargets, ...known);
  const isAwaited = headline.phase === 'Waiting';

  const unknown = [...(router.reading?.backends.keys() ?? [])].filter(
    (id) => !healed.has(id) && healthyTargets(router, { id }) === undefined,
  );

  if (unknown.length > 0) {
    const awaited = newcomers(grounds).filter(({ id }) => unknown.includes(id));
    const names = (awaited.length > 0 ? awaited : unknown.map((id) => router.describe(id))).map(({ name }) => name);
    const gate = { reason: HEALTH, message: `the first health checks of ${names.join(', ')} are yet to come` };

    return { ids: unknown, healthyTargets: enough, gates: isAwaited ? [gate] : [] };
  }

  const weak = (isAwaited ? newcomers(grounds) : []).filter(
    (member) => !healed.has(member.id) && (healthyTargets(router, member) ?? Infinity) < settings.minHealthyTargets,
  );
  if (weak.length === 0) return undefined;

  const gates = weak.map((member) => ({ reason: HEALTH, message: describeWeakness(situation, member) }));
  return { ids: weak.map(({ id }) => id), healthyTargets: enough, gates };
}

/** The backends that are to get the traffic. */
function newcomers({ situation, record }: Grounds): Member[] {
  if (record.rollout) return presentMembers(record.rollout);

  return record.stable ? [] : freeBackends(situation, record, desiredVersion(situation, record));
}
