// Whether a destination is a Cell's active cluster, as its Secret says now and not when the pass began.

import { CLUSTER_SECRETS, serverOf } from '../../../api/cluster-secret.ts';
import { secretKind } from '../../../api/core.ts';
import { ACTIVE_LABEL_PREFIX } from '../../../api/labels.ts';
import type { Reader } from '../../../clients/kube/access.ts';
import type { NamedCluster } from '../../../domain/application/destination.ts';
import type { Activity } from './decide.ts';

export async function readActivity(reader: Reader, destination: NamedCluster, cell: string): Promise<Activity> {
  const about = { cell, cluster: destination.name };
  if (!destination.secret) return { ...about, state: 'inactive' };

  const { name, namespace } = destination.secret.metadata;
  const selector = { matchLabels: { ...CLUSTER_SECRETS.matchLabels, [ACTIVE_LABEL_PREFIX + cell]: 'true' } };
  const { items, outdated } = await reader.list(secretKind, { namespace, selector });

  // A Secret may have been pointed at another cluster since the pass connected.
  const isLabelled = items.some((secret) => secret.metadata.name === name && serverOf(secret) === destination.server);
  if (!isLabelled) return { ...about, state: 'inactive' };

  return outdated === undefined ? { ...about, state: 'active' } : { ...about, state: 'doubtful', doubt: outdated };
}
