// Finds the Clusters of Cluster API by their labels. It reads only Kubernetes.

import {
  CLUSTER_NAME_LABEL,
  clusterKinds,
  resourceSetBindingKinds,
  resourceSetKinds,
  type Cluster,
  type KindVersions,
} from '../../../../api/cluster-api.ts';
import { clusterIdOf } from '../../../../api/cluster-secret.ts';
import type { ClusterGeneratorSpec } from '../../../../api/cluster-set.ts';
import { secretKind } from '../../../../api/core.ts';
import type { Kind } from '../../../../api/kind.ts';
import { keyOf, type KubeObject } from '../../../../api/object.ts';
import { matchesSelector, type LabelSelector } from '../../../../api/selector.ts';
import { messageOf } from '../../../../base/errors.ts';
import { accept, refuse, type Result } from '../../../../base/result.ts';
import type { Listing, Query } from '../../../../clients/kube/access.ts';
import { isKindMissing } from '../../../../clients/kube/errors.ts';
import type { ClusterPolicy } from '../../../../runtime/clusters/policy.ts';
import type { Watch } from '../../../../runtime/controller.ts';
import { needsPerson, waiting } from '../../notices.ts';
import type { ClusterGenerator, Search } from '../generator.ts';
import { combine, gapOnly, NOTHING, type Inventory } from '../inventory.ts';
import { clusterNamedBy, foundCluster, type Surroundings } from './found-cluster.ts';
import { selectsSome } from './resource-sets.ts';

type ClusterApiSpec = NonNullable<ClusterGeneratorSpec['clusterAPI']>;

interface Scope {
  namespaces: string[];
  selector: LabelSelector;
}

const CLUSTER_API_SECRETS: LabelSelector = { matchExpressions: [{ key: CLUSTER_NAME_LABEL, operator: 'Exists' }] };

const WATCHES: Watch[] = [
  { kind: secretKind, selector: CLUSTER_API_SECRETS, concerns: 'namespace' },
  ...[...clusterKinds, ...resourceSetKinds, ...resourceSetBindingKinds].map((kind): Watch => ({
    kind,
    optional: true,
    concerns: 'namespace',
  })),
];

/** A change wakes only the sets of its own namespace, so a set that reads others looks at the cache this often. */
const OTHER_NAMESPACES_MS = 2000;

const RETRY_MS = 5000;

export function clusterApiGenerator(policy: ClusterPolicy): ClusterGenerator {
  return {
    field: 'clusterAPI',
    watches: WATCHES,

    async find({ clusterAPI: spec = {} }, search) {
      const scope = scopeOf(spec, search, policy);
      if (!scope.ok) return gapOnly(needsPerson('InvalidSpec', scope.problem));

      const { namespaces, selector } = scope.value;
      const inventories = namespaces.map((namespace) =>
        inventoryOf(spec, namespace, search, policy, async (kind) =>
          complete(await search.cache.list(kind, { namespace, selector })),
        ),
      );

      return combine(await Promise.all(inventories));
    },

    async lookUp({ clusterAPI: spec = {} }, id, search) {
      const scope = scopeOf(spec, search, policy);
      if (!scope.ok) return gapOnly(needsPerson('InvalidSpec', scope.problem));

      const ref = clusterNamedBy(id);
      if (!ref?.namespace || !scope.value.namespaces.includes(ref.namespace)) return NOTHING;

      return inventoryOf(spec, ref.namespace, search, policy, async (kind) => {
        const cluster = await search.live.get(kind, ref);
        return cluster && matchesSelector(scope.value.selector, cluster.metadata.labels) ? [cluster] : [];
      });
    },

    async trace(secret, search) {
      const ref = clusterNamedBy(clusterIdOf(secret));

      // Whoever can edit the Secret can edit its id, and must not get at the kubeconfigs of another namespace.
      if (!ref?.namespace || ![ref.namespace, policy.controlNamespace].includes(search.set.namespace ?? '')) {
        return undefined;
      }

      return inventoryOf({}, ref.namespace, search, policy, async (kind) => {
        const cluster = await search.live.get(kind, ref);
        return cluster ? [cluster] : [];
      });
    },
  };
}

function scopeOf(spec: ClusterApiSpec, { set, path }: Search, { controlNamespace }: ClusterPolicy): Result<Scope> {
  const { selector = {} } = spec;
  if (!selectsSome(selector)) {
    return refuse(`${path}.selector names no label, which would import every Cluster; add one`);
  }

  const own = set.namespace ?? '';
  const namespaces = spec.namespaces?.length ? [...new Set(spec.namespaces)] : [own];

  const other = namespaces.find((namespace) => namespace !== own);
  if (other === undefined || own === controlNamespace) return accept({ namespaces, selector });

  const remedy = `remove it, or move this set to ${controlNamespace}`;
  return refuse(`${path}.namespaces names ${other}, which only a set in the control namespace may read; ${remedy}`);
}

/** The clusters that `read` gives in one namespace. */
async function inventoryOf(
  { versionLabel }: ClusterApiSpec,
  namespace: string,
  search: Search,
  policy: ClusterPolicy,
  read: (kind: Kind<Cluster>) => Promise<Cluster[]>,
): Promise<Inventory> {
  const { set, path, clock } = search;
  const staleAt = namespace === set.namespace ? undefined : clock.now() + OTHER_NAMESPACES_MS;

  try {
    const clusters = await inServedVersion(clusterKinds, read);
    if (!clusters) {
      const remedy = 'install Cluster API (v1beta1 or v1beta2); no Secret is deleted meanwhile';
      return gapOnly(waiting('ClusterAPIMissing', `${path}: the management cluster has no kind Cluster; ${remedy}`));
    }
    if (clusters.length === 0) return { ...NOTHING, staleAt };

    const surroundings = await surroundingsIn(namespace, search);
    const found = clusters.map((cluster) => foundCluster(cluster, surroundings, { policy, versionLabel }));
    return { clusters: found, gaps: [], staleAt };
  } catch (error) {
    const gap = waiting('ClusterAPIUnavailable', `${path}: ${messageOf(error)}; no Secret is deleted meanwhile`);
    return { ...gapOnly(gap), staleAt: clock.now() + RETRY_MS };
  }
}

async function surroundingsIn(namespace: string, search: Search): Promise<Surroundings> {
  const secrets = complete(await search.cache.list(secretKind, { namespace, selector: CLUSTER_API_SECRETS }));
  const sets = await listAddons(resourceSetKinds, { namespace }, search);
  const bindings = sets.length > 0 ? await listAddons(resourceSetBindingKinds, { namespace }, search) : [];

  return { secrets, sets, bindings };
}

/** The cache notices a new CRD late, so only the API server can say that there is nothing to wait for. */
async function listAddons<T extends KubeObject>(kinds: KindVersions<T>, query: Query, search: Search): Promise<T[]> {
  for (const reader of [search.cache, search.live]) {
    const listing = await inServedVersion(kinds, (kind) => reader.list(kind, query));
    if (listing) return complete(listing);
  }

  return [];
}

/** Undefined if the server has the kind in no version. */
async function inServedVersion<T extends KubeObject, Answer>(
  kinds: KindVersions<T>,
  read: (kind: Kind<T>) => Promise<Answer>,
): Promise<Answer | undefined> {
  for (const kind of kinds) {
    try {
      return await read(kind);
    } catch (error) {
      if (!isKindMissing(error)) throw error;
    }
  }

  return undefined;
}

function complete<T>({ items, invalid: [unreadable], outdated }: Listing<T>): T[] {
  if (outdated !== undefined) throw new Error(outdated);
  if (unreadable) {
    throw new Error(`${unreadable.object.kind} ${keyOf(unreadable.object.metadata)} is invalid: ${unreadable.problem}`);
  }

  return items;
}
