// Takes an Application's operation as far as it can go now, through its attempts and the waits between them.

import { isUnderWay, type Operation, type OperationState } from '../../../api/application-operation.ts';
import { isAutomated } from '../../../api/application.ts';
import { isConflict, KubeError } from '../../../clients/kube/errors.ts';
import { digestOf } from '../../../base/digest.ts';
import { nextMinute } from '../automation-decide.ts';
import type { Ledger } from '../ledger.ts';
import type { Present } from '../snapshot.ts';
import type { Target } from '../target.ts';
import type { Visit } from '../visit.ts';
import { Attempt, type AttemptMemory, type Pause } from './attempt.ts';
import { manifestsDigest } from './held-back.ts';
import { verdictOn } from './hooks.ts';
import { begin, endAttempt, historyAfter, nextAttempt, retryAt, terminate } from './lifecycle.ts';
import { destinationNote, pin, renderingOf } from './pin.ts';
import { attemptId, noteIn, runOf } from './run-id.ts';

export interface OperationSetting {
  /** What the spec declares now, if that is known. */
  target: Target | undefined;
  /** Those in the cluster, if that is known. */
  hooks: Present[] | undefined;
  checkedAt: number;
  /** No automated sync could take this one's place. */
  isFrozen: boolean;
  waveDelayMs: number;
  memory: { attempt?: AttemptMemory };
}

/** After a failure that may pass by itself. It uses up no retry, since a new attempt would run the hooks again. */
const AFTER_TROUBLE_MS = 2000;

/** Only in the ledger's draft. */
export function start(ledger: Ledger, request: Operation, now: number): void {
  const state = begin(ledger.stored, request, now);

  ledger.state = state;
  ledger.operation = { ...request, info: state.operation.info };
}

/** Only in the ledger's draft. An operation that someone has asked for meanwhile stays, and is next. */
export function settle(ledger: Ledger, state: OperationState): void {
  ledger.status = { ...ledger.status, history: historyAfter(ledger.draft, state), operationState: state };

  const id = noteIn(state.operation, 'id');
  if (!isUnderWay(state) && (id === undefined || noteIn(ledger.operation, 'id') === id)) ledger.operation = undefined;
}

/** Needs neither the cluster nor the sources, and heeds no window. Resolves to whether it ended an operation. */
export function heedTermination(ledger: Ledger, now: number): boolean {
  const { state } = ledger;
  if (state?.phase !== 'Terminating') return false;

  settle(ledger, terminate(state, 'Operation terminated', now));
  return true;
}

/** Resolves to the time by which to come back. The caller saves the ledger. */
export async function advance(visit: Visit, setting: OperationSetting): Promise<number | undefined> {
  const { ledger, context, scene } = visit;
  const now = context.clock.now();

  let state = ledger.state;
  if (state?.phase !== 'Running') return undefined;

  const overtaken = await whyOvertaken(visit, state, setting);
  if (overtaken !== undefined) {
    settle(ledger, terminate(state, overtaken, now));
    return now;
  }

  const dueAt = retryAt(state);
  if (dueAt !== undefined && now < dueAt) return dueAt;
  if (dueAt !== undefined) state = nextAttempt(state);

  const manual = !state.operation.initiatedBy?.automated;
  const startedAt = state.syncResult ? Date.parse(state.startedAt) : undefined;
  const closed = scene.project.windowObjection(scene.app, scene.destination, { manual, startedAt, now });

  const { state: reached, pause } =
    closed === undefined || state.operation.sync?.dryRun
      ? await attempt(visit, state, setting)
      : {
          state,
          pause: {
            type: 'wait',
            message: `Sync operation blocked by sync window: ${closed}`,
            until: nextMinute(now),
          } as const,
        };

  if (pause.type === 'wait') {
    ledger.state = { ...reached, message: pause.message };
    return pause.until;
  }

  const ended = endAttempt(reached, pause.phase, pause.message, context.clock.now());
  settle(ledger, ended);
  return retryAt(ended);
}

async function attempt(
  visit: Visit,
  given: OperationState,
  setting: OperationSetting,
): Promise<{ state: OperationState; pause: Pause }> {
  const { ledger, cluster, context } = visit;
  const { target, memory } = setting;

  const pinned = given.syncResult ? { ok: true as const, value: given } : await pin(visit, given, target);
  if (!pinned.ok) return { state: given, pause: { type: 'end', phase: 'Error', message: pinned.problem } };

  const state = pinned.value;
  const rendering = await renderingOf(visit, state, target);
  const trouble = (problem: string): Pause => ({
    type: 'wait',
    message: `waiting, since ${problem}`,
    until: context.clock.now() + AFTER_TROUBLE_MS,
  });

  if (!rendering.ok) return { state, pause: trouble(rendering.problem) };

  // Stored before anything is applied: that write fails if this process's view of the Application is stale.
  ledger.state = state;
  await ledger.save();

  const id = attemptId(state);
  if (memory.attempt?.id !== id) {
    memory.attempt = { id, settlesAt: context.clock.now() + setting.waveDelayMs, pruneWaves: new Set() };
  }

  const run = new Attempt(visit, state, { ...setting, rendering: rendering.value, memory: memory.attempt });
  try {
    const pause = await run.proceed();
    return {
      state: run.state,
      pause: pause.ok ? pause.value : { type: 'end', phase: 'Error', message: pause.problem },
    };
  } catch (error) {
    if (!(error instanceof KubeError) || isConflict(error)) throw error;
    return { state: run.state, pause: trouble(cluster.problemOf(error)) };
  }
}

/** An automated sync that is stuck gives way to a fix. A hook that is running is left to end first. */
async function whyOvertaken(
  visit: Visit,
  state: OperationState,
  { target, hooks, isFrozen }: OperationSetting,
): Promise<string | undefined> {
  const { operation, syncResult } = state;
  const destination = destinationNote(visit.scene);

  if ((noteIn(operation, 'destination') ?? destination) !== destination) {
    return 'Operation terminated, since the destination changed';
  }
  if (!operation.initiatedBy?.automated || !syncResult || !target || !isAutomated(visit.scene.app)) return undefined;
  if (isFrozen) return undefined;

  // A crash may have come between creating a hook and storing that, so the cluster is asked and not the status.
  const isRunning = (hook: Present): boolean =>
    runOf(hook.live)?.startsWith(attemptId(state)) === true && verdictOn(hook).phase === 'Running';
  if (!hooks || hooks.some(isRunning) || noteIn(operation, 'content') === target.rendering.contentKey) return undefined;

  const pinned = await renderingOf(visit, state, target);
  const isSame =
    pinned.ok && digestOf(pinned.value.objects.map(({ object }) => object)) === manifestsDigest(target.rendering);

  return isSame ? undefined : `Operation terminated, since ${target.revisions.join(', ')} declares something newer`;
}
