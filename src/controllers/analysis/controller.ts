// The built-in analysis engine: executes AnalysisRuns as Argo Rollouts would.

import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { isCompleted, runStatus, type RunStatus } from '../../api/analysis-status.ts';
import { analysisRunKind, type AnalysisRun } from '../../api/analysis.ts';
import { secretKind } from '../../api/core.ts';
import { keyOf, type KubeObject, type ObjectRef } from '../../api/object.ts';
import type { Context, Controller, Outcome } from '../../runtime/controller.ts';
import { Attempts } from './attempts.ts';
import { isClaimed, type Claims } from './claims.ts';
import { decide, refusal } from './decide.ts';
import { measure } from './measure.ts';
import { eventsOf } from './messages.ts';
import { jobProvider } from './providers/job.ts';
import type { ProviderAccess } from './providers/provider.ts';
import type { Sample } from './record.ts';
import { cleanUp, observeWorkloads, WORKLOAD_ACCESS, WORKLOAD_WATCHES } from './workloads.ts';

export type AnalysisOptions = ProviderAccess & Claims;

const finalStatus = z.object({ phase: runStatus.shape.phase.refine(isCompleted) });

export function analysisController({ claimsUnlabelled, ...access }: AnalysisOptions): Controller<AnalysisRun> {
  const attemptsByRun = new Map<string, Attempts>();

  const isOurs = (object: KubeObject): boolean => isClaimed(object, { claimsUnlabelled });

  function forget(ref: ObjectRef): void {
    attemptsByRun.get(keyOf(ref))?.cancel();
    attemptsByRun.delete(keyOf(ref));
  }

  function attemptsOf({ metadata }: AnalysisRun): Attempts {
    const known = attemptsByRun.get(keyOf(metadata));
    if (known && known.uid === metadata.uid) return known;

    known?.cancel();
    const attempts = new Attempts(metadata.uid);
    attemptsByRun.set(keyOf(metadata), attempts);
    return attempts;
  }

  return {
    name: 'analysis',
    kind: analysisRunKind,
    watches: WORKLOAD_WATCHES,
    access: [{ kind: analysisRunKind, verbs: ['delete'] }, { kind: secretKind, verbs: ['get'] }, WORKLOAD_ACCESS],
    concurrency: 8,
    errorPhase: 'Error',
    forget,

    async reconcile(run, context) {
      const outcome = isOurs(run) ? await advance(run, attemptsOf(run), access, context) : {};
      if (!isOurs(run) || isCompleted(run.status?.phase)) forget(run.metadata);

      return outcome;
    },

    async refuse(object, problem, context) {
      forget(object.metadata);
      if (!isOurs(object) || finalStatus.safeParse(object.status).success) return;

      const before = runStatus.safeParse(object.status).data;
      await report(object, before, { ...before, ...refusal(problem, context.clock.now()) }, context);
    },

    close() {
      for (const attempts of attemptsByRun.values()) attempts.cancel();
      return Promise.resolve();
    },
  };
}

async function advance(
  run: AnalysisRun,
  attempts: Attempts,
  access: ProviderAccess,
  context: Context,
): Promise<Outcome> {
  const { clock, live, wake } = context;
  const asker = { ...access, namespace: run.metadata.namespace ?? '', live, clock };
  const snapshot = { run, attempts: attempts.snapshot(), workloads: await observeWorkloads(run, context) };
  const { jobs } = snapshot.workloads;
  const decision = decide(snapshot, clock.now());

  switch (decision.kind) {
    case 'keep':
      await cleanUp(run, run.status ?? {}, jobs, context);
      return { wakeAt: decision.wakeAt };

    case 'delete':
      await context.write.delete(analysisRunKind, run.metadata);
      return {};

    case 'end':
      await report(run, run.status, decision.status, context);
      await cleanUp(run, decision.status, jobs, context);
      return {};

    case 'measure':
      await report(run, run.status, decision.status, context);
      attempts.release(snapshot.attempts);

      for (const { plan, position } of decision.start) {
        const job = jobProvider({ run, metric: plan.name, position }, context.write);
        const take = (signal: AbortSignal): Promise<Sample> =>
          measure(plan, run.spec.args ?? [], { ...asker, job, signal });

        attempts.start(plan.name, position, take, wake);
      }

      await cleanUp(run, decision.status, jobs, context);
      return { wakeAt: decision.wakeAt, awaitsAnswer: attempts.isOpen };
  }
}

/** The write is conditional on the run as it was read, so no measurement is counted twice or lost. */
async function report(
  run: KubeObject,
  before: RunStatus | undefined,
  after: RunStatus,
  context: Context,
): Promise<void> {
  if (isDeepStrictEqual(before, after)) return;

  await context.write.setStatus(analysisRunKind, run.metadata, after);
  for (const event of eventsOf(before, after)) context.announce(event);
}
