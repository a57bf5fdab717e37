// The health of Argo Rollouts' kinds, and of Argo's Workflow.

import type { Resource } from '../../api/resource.ts';
import { conditionOf, listAt, numberAt, textAt, trueCondition, valueAt } from './fields.ts';
import { byPhase, decidedBy, HEALTHY, NO_STATUS, progressing, type Checks, type Finding } from './finding.ts';
import { awaitedReplicas } from './workloads.ts';

const WORKLOAD_GENERATION = 'rollout.argoproj.io/workload-generation';

const RUN_PHASES = { Pending: 'Progressing', Running: 'Progressing', Failed: 'Degraded', Error: 'Degraded' } as const;

const analysis = byPhase({ ...RUN_PHASES, Successful: 'Healthy', Inconclusive: 'Unknown' });

const rolloutPhase = byPhase({
  Healthy: 'Healthy',
  Progressing: 'Progressing',
  Paused: 'Suspended',
  Degraded: 'Degraded',
});

export const ARGO_CHECKS: Checks = {
  'argoproj.io/AnalysisRun': analysis,
  'argoproj.io/Experiment': analysis,
  'argoproj.io/Rollout': rollout,
  'argoproj.io/Workflow': byPhase({ ...RUN_PHASES, Succeeded: 'Healthy' }),
};

function rollout(live: Resource): Finding {
  if (valueAt(live, 'status', 'observedGeneration') === undefined) return NO_STATUS;

  // With `workloadRef`, the pod template is in a Deployment that has a generation of its own.
  const workload = numberAt(live.metadata.annotations, WORKLOAD_GENERATION);
  if (workload !== undefined && workload !== numberAt(live, 'status', 'workloadObservedGeneration')) {
    return progressing(`waiting for its controller to see generation ${workload} of its workload`);
  }

  return textAt(live, 'status', 'phase') === '' ? rolloutWithoutPhase(live) : rolloutPhase(live);
}

/** Argo Rollouts has written a phase since 1.0. */
function rolloutWithoutPhase(live: Resource): Finding {
  const progress = conditionOf(live, 'Progressing');
  const hasStopped = progress?.reason === 'ProgressDeadlineExceeded' || progress?.reason === 'RolloutAborted';
  const failure = trueCondition(live, 'InvalidSpec') ?? (hasStopped ? progress : undefined);
  if (failure) return decidedBy(failure, 'Degraded');

  if (valueAt(live, 'spec', 'paused') === true || listAt(live, 'status', 'pauseConditions').length > 0) {
    return { status: 'Suspended', message: 'its rollout is paused' };
  }

  const stable =
    textAt(live, 'status', 'stableRS') ||
    textAt(live, 'status', 'canary', 'stableRS') ||
    textAt(live, 'status', 'blueGreen', 'activeSelector');
  const isPromoted = stable !== '' && stable === textAt(live, 'status', 'currentPodHash');

  return awaitedReplicas(live) ?? (isPromoted ? HEALTHY : progressing('its new pods are not yet promoted'));
}
