// Reads from a workload cluster what tells whether a Cell's active-only work runs there. It rejects on any gap.

import { jobKind } from '../../api/job.ts';
import type { Kind } from '../../api/kind.ts';
import { ACTIVE_ONLY_LABEL } from '../../api/labels.ts';
import type { KubeObject } from '../../api/object.ts';
import { replicaSetKind } from '../../api/replica-set.ts';
import { podKind } from '../../api/workloads.ts';
import type { Query } from '../../clients/kube/access.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { isForbidden, isKindMissing } from '../../clients/kube/errors.ts';
import { HOLDABLE_KINDS } from '../../domain/application/active-only.ts';
import type { ClusterContents } from './work.ts';

/** `namespaces` are the only ones that may be read. Empty means all. */
export async function readContents(
  client: KubeClient,
  cell: string,
  namespaces: string[],
  earlier: KubeObject[],
): Promise<ClusterContents> {
  const selector = { matchLabels: { [ACTIVE_ONLY_LABEL]: cell } };
  const scopes = (namespaces.length > 0 ? namespaces : [undefined]).map((namespace) => ({ namespace, selector }));

  const workloads = await listAll(client, HOLDABLE_KINDS, scopes);
  const used = new Set([...workloads, ...earlier].map(({ metadata }) => metadata.namespace));
  const homes = [...used].map((namespace) => ({ namespace }));

  // Owners before what they make, so that what one made before it was seen to stop is seen too.
  const middle = await listAll(client, [jobKind, replicaSetKind], homes);
  const [pods, labelledPods] = await Promise.all([
    listAll(client, [podKind], homes),
    listAll(client, [podKind], scopes),
  ]);

  return { labelled: [...workloads, ...labelledPods], earlier, neighbours: [...middle, ...pods] };
}

/** Of several failures the same one is always reported, so that status does not flicker. */
async function listAll(client: KubeClient, kinds: Kind[], queries: Query[]): Promise<KubeObject[]> {
  const objects: KubeObject[] = [];

  for (const query of queries) {
    for (const answer of await Promise.allSettled(kinds.map((kind) => list(client, kind, query)))) {
      if (answer.status === 'rejected') throw answer.reason;
      objects.push(...answer.value);
    }
  }

  return objects;
}

async function list(client: KubeClient, kind: Kind, query: Query): Promise<KubeObject[]> {
  try {
    return (await client.listRaw(kind, query)).items;
  } catch (error) {
    // Only a custom kind, whose group has a dot, may be absent. A server refuses before it looks whether it has one.
    const mayBeAbsent = kind.apiVersion.includes('.') && (isKindMissing(error) || isForbidden(error));
    if (mayBeAbsent && !(await client.resources(kind.apiVersion)).some(({ name }) => name === kind.plural)) return [];

    throw error;
  }
}
