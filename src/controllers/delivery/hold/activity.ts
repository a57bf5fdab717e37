// Whether a destination is a Cell's active cluster, as the cluster Secrets say now and not when the pass began.

import { CLUSTER_SECRETS, serverOf } from '../../../api/cluster-secret.ts';
import { secretKind } from '../../../api/core.ts';
import { ACTIVE_LABEL_PREFIX } from '../../../api/labels.ts';
import type { Reader } from '../../../clients/kube/access.ts';
import type { NamedCluster } from '../../../domain/application/destination.ts';
import type { Activity } from './decide.ts';

export async function readActivity(reader: Reader, destination: NamedCluster, cell: string): Promise<Activity> {
  const about = { cell, cluster: destination.name };
  if (!destination.secret) return { ...about, state: 'inactive' };

  const { namespace } = destination.secret.metadata;
  const selector = { matchLabels: { ...CLUSTER_SECRETS.matchLabels, [ACTIVE_LABEL_PREFIX + cell]: 'true' } };
  const { items, outdated } = await reader.list(secretKind, { namespace, selector });

  // By server, as the gate and the Handover go: projects may each have a Secret for it, and only one gets the label.
  const isLabelled = items.some((secret) => serverOf(secret) === destination.server);
  if (!isLabelled) return { ...about, state: 'inactive' };

  return outdated === undefined ? { ...about, state: 'active' } : { ...about, state: 'doubtful', doubt: outdated };
}
