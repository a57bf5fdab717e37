// What the models of both kinds of load balancer share.

import type { ObservedRule } from '../../../api/alb-config.ts';
import type { BalancerConfig, GroupStates } from '../../../controllers/traffic/elb/balancer.ts';
import type { GroupWeight } from '../../../domain/listener-rule.ts';
import type { Present } from './aws.ts';

interface Config extends BalancerConfig {
  status?: {
    observed?: Pick<ObservedRule, 'targetGroups'> | undefined;
    lastRule?: { listenerARN: string } & { generation?: number | undefined };
  };
}

interface Snapshot {
  listener: object | undefined;
  groups: GroupStates;
}

export function addressOf({ spec }: Config): string {
  return spec?.listenerARN ?? '';
}

export function isHidden({ spec, status }: Config, { listener }: Snapshot): boolean {
  return !listener && status?.observed !== undefined && status.lastRule?.listenerARN === spec?.listenerARN;
}

/** The listener stays as the plan has left it. Only the groups that are new to it are read. */
export async function refresh<S extends Snapshot>(snapshot: S, { read, healed }: Present<unknown, S>): Promise<S> {
  const groups = new Map([...(await read()).groups, ...snapshot.groups]);

  for (const [arn, healthyTargets] of healed) {
    if (!groups.get(arn)?.unusable) groups.set(arn, { healthyTargets });
  }

  return { ...snapshot, groups };
}

export function recallGroups({ status }: Config, guess: string[]): { forwarded: GroupWeight[]; states: GroupStates } {
  const groups: ObservedRule['targetGroups'] =
    status?.observed?.targetGroups ?? guess.map((arn) => ({ arn, weight: 1, healthyTargets: 1 }));

  return {
    forwarded: groups.flatMap(({ arn, weight }) => (weight === undefined ? [] : { arn, weight })),
    states: new Map(groups.map(({ arn, healthyTargets }) => [arn, { healthyTargets }])),
  };
}

export function weightsOf(groups: GroupWeight[]): Record<string, number> {
  return Object.fromEntries(groups.map(({ arn, weight }) => [arn, weight]));
}
