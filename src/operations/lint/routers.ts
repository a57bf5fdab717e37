// What the traffic controllers would refuse in a config before they had asked AWS anything.

import { albConfigKind, standbyGroups, wantedGroups, type AlbConfig } from '../../api/alb-config.ts';
import { nlbConfigKind, type NlbConfig } from '../../api/nlb-config.ts';
import type { KubeObject } from '../../api/object.ts';
import { route53ConfigKind, type Route53Config } from '../../api/route53-config.ts';
import { placeOf } from '../../controllers/traffic/alb/conditions.ts';
import { conditionsProblem } from '../../controllers/traffic/alb/limits.ts';
import { groupArnProblem, parseListenerArn } from '../../controllers/traffic/elb/address.ts';
import { groupsProblem } from '../../controllers/traffic/elb/limits.ts';
import { parseAddress } from '../../controllers/traffic/route53/address.ts';
import { servingEntries } from '../../controllers/traffic/route53/records.ts';
import { targetProblem } from '../../domain/dns-name.ts';

/** Its paths start below `spec`, since a Cell has the same fields below its own key. */
export function configProblem(config: KubeObject): string | undefined {
  return problemByKind(config)?.replace(/^spec\./, '');
}

function problemByKind(config: KubeObject): string | undefined {
  switch (config.kind) {
    case albConfigKind.kind:
      return albProblem(albConfigKind.schema.parse(config));
    case nlbConfigKind.kind:
      return listenerProblem(nlbConfigKind.schema.parse(config).spec, 'net');
    case route53ConfigKind.kind:
      return route53Problem(route53ConfigKind.schema.parse(config));
    default:
      return undefined;
  }
}

function albProblem({ spec }: AlbConfig): string | undefined {
  return listenerProblem(spec, 'app') ?? conditionsProblem(placeOf(spec).conditions);
}

function listenerProblem(spec: AlbConfig['spec'] | NlbConfig['spec'], type: 'app' | 'net'): string | undefined {
  const listener = parseListenerArn(spec?.listenerARN, type);
  if (!listener.ok) return listener.problem;

  for (const { arn } of [...wantedGroups(spec), ...standbyGroups(spec)]) {
    const problem = groupArnProblem(arn, listener.value);
    if (problem !== undefined) return `target group ${arn} ${problem}`;
  }

  return groupsProblem(spec, []);
}

function route53Problem(config: Route53Config): string | undefined {
  const address = parseAddress(config);
  if (!address.ok) return address.problem;

  for (const entry of servingEntries(config)) {
    const problem = targetProblem(entry, address.value.name);
    if (problem !== undefined) return `records: ${entry.label} ${problem}`;
  }

  return undefined;
}
