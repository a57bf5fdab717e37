// What bindings learn from Kubernetes: the nodes, pods and TargetGroupBindings of their clusters.

import type { AwsBinding } from '../../../api/aws-binding.ts';
import type { Secret } from '../../../api/core.ts';
import { BINDING_NAMESPACE_LABEL } from '../../../api/labels.ts';
import { keyOf, type KubeObject } from '../../../api/object.ts';
import { targetGroupBindingKind, type TargetGroupBinding } from '../../../api/target-group-binding.ts';
import type { TargetGroup } from '../../../api/target-group.ts';
import { nodeKind, podKind, type Node, type Pod } from '../../../api/workloads.ts';
import type { ClusterAccess } from '../../../runtime/clusters/access.ts';
import { ClusterWatches, type Scope, type Sighting } from '../../../runtime/clusters/watches.ts';
import { needsPerson, waiting, type Notice } from '../notices.ts';
import { comesFromCluster } from '../target-groups/identity.ts';
import { isClear, readEntries, type Entry } from './entries.ts';
import type { ClusterFindings, ClusterView, Rival } from './snapshot.ts';

interface EntryScope extends Scope {
  entry: Entry;
}

export class TargetWatches {
  readonly #nodes: ClusterWatches<Node>;
  readonly #pods: ClusterWatches<Pod>;
  readonly #rivals: ClusterWatches<TargetGroupBinding>;

  constructor(access: ClusterAccess) {
    this.#nodes = new ClusterWatches(access, nodeKind);
    this.#pods = new ClusterWatches(access, podKind);
    this.#rivals = new ClusterWatches(access, targetGroupBindingKind);
  }

  /** `secrets` and `groups` are all those of the binding's namespace. */
  observe(binding: AwsBinding, secrets: Secret[], groups: TargetGroup[], wake: () => void): ClusterFindings {
    const key = keyOf(binding.metadata);
    const entries = readEntries(binding, secrets);
    const clear = entries.filter(isClear);

    const discovered = groups.filter(
      ({ metadata, spec }) => metadata.labels?.[BINDING_NAMESPACE_LABEL] && spec?.arn === binding.spec?.targetGroupARN,
    );
    const witnesses = secrets.filter((secret) => discovered.some((group) => comesFromCluster(group, secret)));
    const rivals = this.#rivals.observe(key, [...witnesses, ...clear.flatMap((entry) => entry.secrets)], wake);

    const answered = [...rivals].flatMap(([secret, sighting]) => (hasAnswered(sighting) ? secret : []));
    const unconfirmed = discovered.filter((group) => !answered.some((secret) => comesFromCluster(group, secret)));

    const nodeSightings = this.#nodes.observeScopes(key, clear.flatMap(nodeScopes), wake);
    const podSightings = this.#pods.observeScopes(key, clear.flatMap(podScopes), wake);

    const seen = [
      ...[...nodeSightings].map(([scope, sighting]) => ({
        scope,
        view: viewOf(scope.secret, sighting, rivals, (nodes) => ({ nodes })),
      })),
      ...[...podSightings].map(([scope, sighting]) => ({
        scope,
        view: viewOf(scope.secret, sighting, rivals, (pods) => ({ pods })),
      })),
    ];
    const viewsOf = (entry: Entry): ClusterView[] =>
      seen.flatMap(({ scope, view }) => (scope.entry === entry ? view : []));

    return {
      entries: entries.map((entry) => (isClear(entry) ? { ...entry, views: viewsOf(entry) } : entry)),
      secretNames: secrets.map(({ metadata }) => metadata.name),
      rivals: [...rivals].flatMap(([secret, sighting]) => rivalsIn(secret, sighting)),
      awaitsRivals: [...rivals.values()].some(({ state }) => state === 'connecting'),
      awaitsTargets: [...nodeSightings.values(), ...podSightings.values()].some(({ state }) => state === 'connecting'),
      discovered: new Map(unconfirmed.map(({ metadata, spec }) => [spec?.arn ?? '', metadata.name])),
    };
  }

  release(key: string): void {
    for (const watches of [this.#nodes, this.#pods, this.#rivals]) watches.release(key);
  }

  async close(): Promise<void> {
    await Promise.all([this.#nodes.close(), this.#pods.close(), this.#rivals.close()]);
  }
}

/** All of a cluster's nodes, so that its bindings share one watch. */
function nodeScopes(entry: Entry): EntryScope[] {
  return entry.choice.of === 'pods' ? [] : entry.secrets.map((secret) => ({ entry, secret }));
}

function podScopes(entry: Entry): EntryScope[] {
  const { choice, secrets } = entry;
  if (choice.of !== 'pods') return [];

  return secrets.map((secret) => ({ entry, secret, namespace: choice.namespace, selector: choice.selector }));
}

/** A cluster is known only together with its TargetGroupBindings, or with the fact that it has no such kind. */
function viewOf<T extends KubeObject>(
  secret: Secret,
  sighting: Sighting<T>,
  rivals: Map<Secret, Sighting<TargetGroupBinding>>,
  contents: (items: T[]) => { nodes: Node[] } | { pods: Pod[] },
): ClusterView {
  const cluster = secret.metadata.name;
  if (sighting.state !== 'current') return { cluster, unknown: noticeOf(cluster, sighting) };

  const bindings = rivals.get(secret) ?? { state: 'connecting' };
  if (!hasAnswered(bindings)) return { cluster, unknown: noticeOf(cluster, bindings) };

  const [unreadable] = sighting.listing.invalid;
  if (!unreadable) return { cluster, ...contents(sighting.listing.items) };

  const { kind, metadata } = unreadable.object;
  const problem = `${kind} ${keyOf(metadata)} does not fit its schema`;
  return { cluster, unknown: noticeOf(cluster, { state: 'lost', problem }) };
}

function hasAnswered({ state }: Sighting<TargetGroupBinding>): boolean {
  return state === 'current' || state === 'missing';
}

function noticeOf(cluster: string, sighting: Sighting<unknown>): Notice {
  if (!('problem' in sighting)) return waiting('Connecting', `connecting to cluster ${cluster}`);
  if (sighting.state === 'refused') {
    return needsPerson('SecretRefused', `cluster Secret ${cluster}: ${sighting.problem}`);
  }

  const message = `cluster ${cluster} cannot be read, so its targets stay as they are: ${sighting.problem}`;
  return waiting('ClusterUnreachable', message);
}

function rivalsIn(secret: Secret, sighting: Sighting<TargetGroupBinding>): Rival[] {
  if (sighting.state !== 'current') return [];

  return sighting.listing.items.map(({ metadata, spec }) => ({
    arn: spec?.targetGroupARN ?? '',
    description: `TargetGroupBinding ${keyOf(metadata)} in cluster ${secret.metadata.name}`,
    shares: spec?.multiClusterTargetGroup ?? false,
  }));
}
