// What becomes of a Secret that its ClusterSet no longer wants. It stays for as long as a Cell relies on the cluster.

import { clusterIdOf, clusterSecretData, serverOf } from '../../../api/cluster-secret.ts';
import type { Secret } from '../../../api/core.ts';
import { GONE_ANNOTATION, isConfirmedGone } from '../../../api/handover-record.ts';
import { GENERATED_KEYS_ANNOTATION } from '../../../api/labels.ts';
import type { KubeObject } from '../../../api/object.ts';
import { describeDuties, dutiesIn, dutiesOf } from '../../../domain/cluster-duties.ts';
import type { Change, Decision } from '../changes.ts';
import { remark, waiting } from '../notices.ts';
import type { FoundCluster, Inventory } from './inventory.ts';

export interface Reliance {
  set: KubeObject;
  /** Every cluster Secret in the set's namespace. */
  secrets: Secret[];
  /** Every Handover there. */
  handovers?: KubeObject[];
  /** By id, what the source says of each unwanted cluster that is in use. Without an entry nothing is known. */
  traces?: ReadonlyMap<string, Inventory>;
}

export function decideUnwanted(secret: Secret, reliance: Reliance): Decision<Secret> {
  const { set, secrets, handovers = [], traces } = reliance;
  const { name } = secret.metadata;

  const duties = dutiesOf(secret, handovers);
  if (duties.length === 0) return { changes: [{ verb: 'delete', object: secret }], notices: [] };

  const trace = traces?.get(clusterIdOf(secret));
  if (trace?.clusters.length === 0 && trace.gaps.length === 0) return decideGone(secret, handovers);

  const [notice, cause] = set.metadata.deletionTimestamp
    ? [waiting, "holds up this set's deletion"]
    : [remark, 'is no longer selected'];
  const message =
    `cluster ${name} ${cause}: it is ${describeDuties(duties)}, so its Secret stays until it is retired or gone; ` +
    'if nothing needs it, delete the Secret';

  return {
    changes: trace?.clusters.flatMap((cluster) => refreshed(secret, cluster, secrets)) ?? [],
    notices: [notice('ClusterInUse', message), ...(trace?.gaps ?? [])],
  };
}

/** A missing Secret proves nothing to a Handover, so one that counts on the cluster is told first. */
function decideGone(secret: Secret, handovers: KubeObject[]): Decision<Secret> {
  const { name, annotations = {} } = secret.metadata;

  const waiter = handovers.flatMap(dutiesIn).find(({ cluster }) => cluster === name);
  if (!waiter) return { changes: [{ verb: 'delete', object: secret }], notices: [] };

  // As a key that the set wrote, it is removed by the next update, should the cluster come back.
  const keys = new Set([
    ...(annotations[GENERATED_KEYS_ANNOTATION]?.split(',') ?? []),
    `annotations:${GONE_ANNOTATION}`,
  ]);
  const metadata = { annotations: { [GONE_ANNOTATION]: 'true', [GENERATED_KEYS_ANNOTATION]: [...keys].join(',') } };

  return {
    changes: isConfirmedGone(secret) ? [] : [{ verb: 'patch', object: secret, patch: { metadata } }],
    notices: [waiting('ClusterGone', `cluster ${name} is gone; its Secret goes when Handover ${waiter.cell} lets it`)],
  };
}

/** Its credentials must go on working. Its labels stay as they are. */
function refreshed(secret: Secret, { access }: FoundCluster, secrets: Secret[]): Change<Secret>[] {
  if (access.state !== 'usable') return [];

  const data = clusterSecretData(secret.metadata.name, access.address);
  const server = serverOf({ ...secret, data });
  if (server !== serverOf(secret) && secrets.some((other) => serverOf(other) === server)) return [];

  const isCurrent =
    !isConfirmedGone(secret) && Object.entries(data).every(([key, text]) => secret.data?.[key] === text);
  const patch = { data, metadata: { annotations: { [GONE_ANNOTATION]: null } } };

  return isCurrent ? [] : [{ verb: 'patch', object: secret, patch }];
}
