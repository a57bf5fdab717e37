// What of a Cell's active-only work has not stopped in one cluster. Only the workloads carry the label, so what they
// have started is found through its owners.

import type { KubeObject, OwnerReference } from '../../api/object.ts';
import { describeResource, refOf } from '../../api/resource.ts';
import { hasJobEnded, isHeld } from '../../domain/application/active-only.ts';
import { textAt } from '../../domain/health/fields.ts';

export interface ClusterContents {
  /** The workloads and Pods that carry the label. */
  labelled: KubeObject[];
  /** The workloads that carried it at an earlier look. They may have been deleted, and their Pods not yet. */
  earlier: KubeObject[];
  /** Every Job, ReplicaSet and Pod in the namespaces of those workloads. */
  neighbours: KubeObject[];
}

/** The kind through which a workload makes its Pods. Each is named after the workload, with one more part. */
const MIDDLE_KINDS: Record<string, string> = { CronJob: 'Job', Deployment: 'ReplicaSet', Rollout: 'ReplicaSet' };

/** Empty if the cluster is quiet. What needs holding comes first. */
export function unfinishedWork({ labelled, earlier, neighbours }: ClusterContents): string[] {
  const workloads = [...labelled, ...earlier];
  const present = new Set(neighbours.map(({ metadata }) => metadata.uid));
  const ours = new Set(workloads.map(({ metadata }) => metadata.uid));

  const isOurs = (object: KubeObject): boolean =>
    ownersOf(object).some(
      (owner) => ours.has(owner.uid) || (!present.has(owner.uid) && wasMadeBy(workloads, owner, object)),
    );

  const middle = neighbours.filter((object) => object.kind !== 'Pod' && isOurs(object));
  for (const { metadata } of middle) ours.add(metadata.uid);

  const pods = neighbours.filter((object) => object.kind === 'Pod' && isOurs(object));
  const newest = new Map([...labelled, ...middle, ...pods].map((object) => [object.metadata.uid, object]));

  const findings = [...newest.values()].flatMap((object) => {
    const state = stateOf(object, middle.includes(object));
    return state === undefined ? [] : [{ state, name: describeResource(refOf(object)) }];
  });

  const rank = ({ state }: { state: string }): number => (state.startsWith('not') ? 0 : 1);
  return findings
    .toSorted((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name))
    .map(({ name, state }) => `${name} is ${state}`);
}

/** Undefined if it runs nothing and will start nothing. */
function stateOf(object: KubeObject, isChild: boolean): string | undefined {
  if (object.kind === 'Pod') {
    const phase = textAt(object, 'status', 'phase');
    if (phase === 'Succeeded' || phase === 'Failed') return undefined;

    return object.metadata.deletionTimestamp ? 'terminating' : 'running';
  }

  if (object.kind === 'Job' && hasJobEnded(object)) return undefined;

  // Delivery does not hold a CronJob's Job, so one that is suspended is only waiting its turn in some queue.
  if (object.kind === 'Job' && isChild) return isHeld(object) ? 'suspended before its end' : 'running';
  if (isHeld(object)) return undefined;

  return object.kind === 'Job' || object.kind === 'CronJob' ? 'not suspended' : 'not at zero replicas';
}

function ownersOf({ metadata }: KubeObject): OwnerReference[] {
  return metadata.ownerReferences ?? [];
}

/** For an owner that is not at hand, such as a Job that was deleted or a workload that was replaced. */
function wasMadeBy(workloads: KubeObject[], owner: OwnerReference, object: KubeObject): boolean {
  const stem = owner.name.replace(/-[^-]+$/, '');

  return workloads.some(
    ({ kind, metadata: { name, namespace } }) =>
      namespace === object.metadata.namespace &&
      ((kind === owner.kind && name === owner.name) || (MIDDLE_KINDS[kind] === owner.kind && name === stem)),
  );
}
