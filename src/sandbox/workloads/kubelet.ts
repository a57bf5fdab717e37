// Stands in for the kubelets of a cluster that has no nodes. It runs no container: it reports each new Pod ready, and
// one that is meant to end, such as a Job's, as having succeeded a moment later.

import { timestamp, type ObjectRef } from '../../api/object.ts';
import { sleep, systemClock } from '../../base/clock.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { isNotFound } from '../../clients/kube/errors.ts';
import { podKind, type Pod } from './kinds.ts';

const JOB_RUNS_FOR_MS = 1000;
const RETRY_MS = 500;

/** Resolves when there is no more to report of the Pod, or `signal` aborts. */
export async function runPod(client: KubeClient, { metadata, spec }: Pod, signal: AbortSignal): Promise<void> {
  // With no resource version, since the Pod's controller may be changing its metadata.
  const ref = { namespace: metadata.namespace, name: metadata.name };

  await report(client, ref, 'Running', signal);
  if (spec.restartPolicy === 'Always') return;

  await sleep(systemClock, JOB_RUNS_FOR_MS, signal);
  await report(client, ref, 'Succeeded', signal);
}

async function report(
  client: KubeClient,
  ref: ObjectRef,
  phase: 'Running' | 'Succeeded',
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    const status = phase === 'Running' ? 'True' : 'False';
    const ready = { type: 'Ready', status, lastTransitionTime: timestamp(systemClock.now()) };

    try {
      await client.setStatus(podKind, ref, { phase, conditions: [ready] });
      return;
    } catch (error) {
      if (isNotFound(error)) return;
      await sleep(systemClock, RETRY_MS, signal);
    }
  }
}
