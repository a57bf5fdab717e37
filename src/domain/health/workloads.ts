// The health of the kinds that keep pods running.

import type { Resource } from '../../api/resource.ts';
import { conditionOf, numberAt, textAt, trueCondition, valueAt } from './fields.ts';
import { decidedBy, HEALTHY, NO_STATUS, progressing, type Check, type Checks, type Finding } from './finding.ts';

export const WORKLOAD_CHECKS: Checks = {
  'apps/Deployment': onceObserved(deployment),
  'apps/StatefulSet': onceObserved(statefulSet),
  'apps/DaemonSet': onceObserved(daemonSet),
  'apps/ReplicaSet': onceObserved(replicaSet),
};

/** Until its controller has seen it, a workload's counts are all 0, which would pass for done. */
function onceObserved(check: Check): Check {
  return (live) => (count(live, 'observedGeneration') > 0 ? check(live) : NO_STATUS);
}

function deployment(live: Resource): Finding {
  if (valueAt(live, 'spec', 'paused') === true) return { status: 'Suspended', message: 'its rollout is paused' };

  const progress = conditionOf(live, 'Progressing');
  if (progress?.reason === 'ProgressDeadlineExceeded') return decidedBy(progress, 'Degraded');

  const waiting = awaitedReplicas(live);
  const failure = trueCondition(live, 'ReplicaFailure');
  return waiting && failure ? progressing(failure.message) : (waiting ?? HEALTHY);
}

/** For a kind that counts its pods as a Deployment does. */
export function awaitedReplicas(live: Resource): Finding | undefined {
  const updated = count(live, 'updatedReplicas');
  const old = count(live, 'replicas') - updated;

  return (
    shortOf(live, 'updatedReplicas', wanted(live), 'updated') ??
    (old > 0 ? progressing(`old pods still to stop: ${old}`) : undefined) ??
    shortOf(live, 'availableReplicas', updated, 'available')
  );
}

function statefulSet(live: Resource): Finding {
  const unready = shortOf(live, 'readyReplicas', wanted(live), 'ready');
  if (unready) return unready;
  if (updatesOnDelete(live)) return HEALTHY;

  // Pods below a partition keep the old revision, so the two revisions never meet.
  const partition = numberAt(live, 'spec', 'updateStrategy', 'rollingUpdate', 'partition');
  if (partition !== undefined) return shortOf(live, 'updatedReplicas', wanted(live) - partition, 'updated') ?? HEALTHY;

  const revision = textAt(live, 'status', 'updateRevision');
  return revision === textAt(live, 'status', 'currentRevision')
    ? HEALTHY
    : progressing(`its pods are moving to revision ${revision}`);
}

function daemonSet(live: Resource): Finding {
  if (updatesOnDelete(live)) return HEALTHY;

  const nodes = count(live, 'desiredNumberScheduled');
  return (
    shortOf(live, 'updatedNumberScheduled', nodes, 'updated') ??
    shortOf(live, 'numberAvailable', nodes, 'available') ??
    HEALTHY
  );
}

function replicaSet(live: Resource): Finding {
  const failure = trueCondition(live, 'ReplicaFailure');
  if (failure) return decidedBy(failure, 'Degraded');

  return shortOf(live, 'availableReplicas', wanted(live), 'available') ?? HEALTHY;
}

function shortOf(live: Resource, field: string, needed: number, state: string): Finding | undefined {
  const found = count(live, field);
  return found < needed ? progressing(`${found} of ${needed} pods are ${state}`) : undefined;
}

function updatesOnDelete(live: Resource): boolean {
  return textAt(live, 'spec', 'updateStrategy', 'type') === 'OnDelete';
}

function wanted(live: Resource): number {
  return numberAt(live, 'spec', 'replicas') ?? 1;
}

function count(live: Resource, field: string): number {
  return numberAt(live, 'status', field) ?? 0;
}
