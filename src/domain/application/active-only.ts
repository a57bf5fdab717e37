// Workloads that run only in their Cell's active cluster: which kinds can be held elsewhere, and what held means.

import type { Kind } from '../../api/kind.ts';
import { ACTIVE_LABEL_PREFIX, ACTIVE_ONLY_LABEL } from '../../api/labels.ts';
import type { KubeObject } from '../../api/object.ts';
import { resource, type Resource } from '../../api/resource.ts';
import { childOf } from '../diff/tree.ts';
import { trueCondition } from '../health/fields.ts';

export interface HoldableKind extends Kind<Resource> {
  /** The field of `spec` that holds it, and the value that does. */
  lever: { field: 'suspend'; held: true } | { field: 'replicas'; held: 0 };
}

/** `true` while okra holds a workload, and `ending` from just before it checks that it may let go. */
export const HELD_ANNOTATION = 'okra.mumo.co/held';

const COMMON = { namespaced: true, statusSubresource: true, schema: resource };
const SUSPENDED = { ...COMMON, lever: { field: 'suspend', held: true } } as const;
const AT_ZERO = { ...COMMON, lever: { field: 'replicas', held: 0 } } as const;

/** A cluster need not have Argo's Rollout. */
export const HOLDABLE_KINDS: HoldableKind[] = [
  { ...SUSPENDED, apiVersion: 'batch/v1', kind: 'CronJob', plural: 'cronjobs' },
  { ...SUSPENDED, apiVersion: 'batch/v1', kind: 'Job', plural: 'jobs' },
  { ...AT_ZERO, apiVersion: 'apps/v1', kind: 'Deployment', plural: 'deployments' },
  { ...AT_ZERO, apiVersion: 'apps/v1', kind: 'StatefulSet', plural: 'statefulsets' },
  { ...AT_ZERO, apiVersion: 'apps/v1', kind: 'ReplicaSet', plural: 'replicasets' },
  { ...AT_ZERO, apiVersion: 'argoproj.io/v1alpha1', kind: 'Rollout', plural: 'rollouts' },
];

/** Whatever the version of its API. */
export function holdableKindOf({ apiVersion, kind }: Pick<Kind, 'apiVersion' | 'kind'>): HoldableKind | undefined {
  const holdable = HOLDABLE_KINDS.find((each) => each.kind === kind);
  return holdable?.apiVersion.split('/')[0] === apiVersion.split('/')[0] ? holdable : undefined;
}

/** Whether it starts nothing, and is not about to. Pods and Jobs that it started earlier may still be running. */
export function isHeld(object: KubeObject): boolean {
  return isStopped(object) && object.metadata.annotations?.[HELD_ANNOTATION] !== 'ending';
}

/** Whether it is suspended or at zero replicas, whoever made it so. */
export function isStopped(object: KubeObject): boolean {
  const lever = holdableKindOf(object)?.lever;
  return lever !== undefined && childOf(childOf(object, 'spec'), lever.field) === lever.held;
}

export function hasJobEnded(job: KubeObject): boolean {
  return ['Complete', 'Failed'].some((type) => trueCondition(job, type));
}

/** The Cell in whose active cluster alone it runs. */
export function activeOnlyCellOf({ metadata }: KubeObject): string | undefined {
  return metadata.labels?.[ACTIVE_ONLY_LABEL];
}

/** `secret` describes a cluster. One that has none is never active. */
export function isActiveFor(cell: string, secret: KubeObject | undefined): boolean {
  return secret?.metadata.labels?.[ACTIVE_LABEL_PREFIX + cell] === 'true';
}
