// Whether any router, of any Cell in any namespace, may still send traffic to a cluster.

import { keyOf, type KubeObject } from '../../../api/object.ts';
import { normalizeDnsName } from '../../../domain/dns-name.ts';
import { clusterOf } from '../backends.ts';
import { askedWeights } from './balancer.ts';
import type { Everywhere } from './objects.ts';

export function isClusterInUse(everywhere: Everywhere, cluster: string): boolean {
  const own = addressesOf(everywhere, cluster);
  const used = new Set(addressesInUse(everywhere));

  const mayUse = (object: KubeObject): boolean =>
    clusterOf(object) === cluster || own.some((address) => JSON.stringify(object).includes(address));

  return everywhere.isPartial || own.some((address) => used.has(address)) || everywhere.unreadable.some(mayUse);
}

/** The ARNs, `namespace/name` of Services, and DNS names by which routers reach the cluster. */
function addressesOf({ targetGroups, services }: Everywhere, cluster: string): string[] {
  const isOwn = (object: KubeObject): boolean => clusterOf(object) === cluster;

  return [
    ...targetGroups.filter(isOwn).flatMap(({ spec }) => spec?.arn || []),
    ...services
      .filter(isOwn)
      .flatMap(({ metadata, spec }) => [
        keyOf(metadata),
        ...(spec?.externalName ? [normalizeDnsName(spec.externalName)] : []),
      ]),
  ];
}

/** What routers ask for, and what they were last seen to have around them. */
export function addressesInUse({ balancerConfigs, route53Configs, httpRoutes }: Everywhere): string[] {
  const arns = balancerConfigs.flatMap(({ spec, status }) => {
    const { targetGroups = [], usedByOtherRules = [] } = status?.observed ?? {};
    return [...askedWeights(spec).keys(), ...targetGroups.map(({ arn }) => arn), ...usedByOtherRules];
  });

  const dnsNames = route53Configs.flatMap(({ spec, status }) => {
    const { records = [], foreignTargets = [] } = status?.observed ?? {};
    return [...[...(spec?.records ?? []), ...records].map(({ target }) => target), ...foreignTargets];
  });

  const serviceKeys = httpRoutes.flatMap(({ metadata, spec: { rules = [] } }) =>
    rules
      .flatMap(({ backendRefs = [] }) => backendRefs)
      .map(({ name, namespace = metadata.namespace }) => keyOf({ name, namespace })),
  );

  return [...arns, ...dnsNames.map(normalizeDnsName), ...serviceKeys];
}
