// Runs a controller over one object with no daemon, until it has nothing left to do right now.

import { keyOf, type ObjectRef, type RawObject } from '../../api/object.ts';
import { sleep, type Clock } from '../../base/clock.ts';
import { createLog } from '../../base/log.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import type { Announcement, Controller } from '../controller.ts';
import { EventRecorder } from '../events.ts';
import type { Pass } from '../pass.ts';
import { Reconciler, type Services } from '../reconciler.ts';
import type { Journal } from './journal.ts';
import { LiveView } from './live-view.ts';

export interface OneShotOptions {
  /** In a dry run, one that stores nothing. */
  client: KubeClient;
  /** Writes through that client. */
  journal: Journal;
  dryRun: boolean;
  clock: Clock;
  /** Gives up waiting for an answer. */
  signal?: AbortSignal | undefined;
  /** Hears each Event as it is recorded. */
  onEvent?: (event: Announcement) => void;
}

export interface Settled {
  /** The last one. Undefined if it found the object gone. */
  pass: Pass | undefined;
  object: RawObject | undefined;
}

/** More than the quiet retries of a conflict, so that a lasting one is reported. */
const MAX_PASSES = 20;

/** For all answers together. Providers and clusters time out by themselves, unless a metric asks for longer. */
const PATIENCE_MS = 600_000;

/** Undefined if there is no such object. The caller closes the controller, which may first serve other objects. */
export async function runOnce(
  controller: Controller,
  ref: ObjectRef,
  options: OneShotOptions,
): Promise<Settled | undefined> {
  const { client, journal, dryRun, clock } = options;
  const view = new LiveView(controller, ref, { client, written: journal.entries, dryRun });

  await view.readSubject();
  if (!view.subject) return undefined;

  const { services, flush } = servicesFor(options);
  const key = keyOf(ref);
  const patience = options.signal ?? AbortSignal.timeout(PATIENCE_MS);

  let woken = new AbortController();
  const reconciler = new Reconciler(withoutInterimReports(controller), view, services, () => woken.abort());

  try {
    for (let passes = 1; ; passes++) {
      const writesBefore = journal.entries.length;
      woken = new AbortController();

      const { pass, nextAt = Infinity } = (await reconciler.attempt(key)) ?? {};
      const settled = { pass, object: view.subject };
      if (!pass || pass.result === 'error' || passes === MAX_PASSES || patience.aborted) return settled;

      // In the daemon, a pass's own writes bring the next one. A report alone does not.
      const writes = journal.entries.slice(writesBefore);
      const hasWritten = writes.some(({ verb }) => verb !== 'setStatus' || pass.report === undefined);

      if (pass.awaitsAnswer) await sleep(clock, PATIENCE_MS, AbortSignal.any([woken.signal, patience]));
      else if (pass.result === 'conflict') await sleep(clock, nextAt - clock.now());
      else if (!isDue(pass, clock) && (dryRun || !hasWritten)) return settled;

      await view.readSubject();
    }
  } finally {
    reconciler.release(key);
    await flush();
  }
}

/** A pass that writes to AWS may outlast its own polling period, and that is no reason to poll again. */
function isDue({ wakeAt, report }: Pass, clock: Clock): boolean {
  return wakeAt !== undefined && wakeAt <= clock.now() && (report === undefined || report.state === 'reconciling');
}

/** The daemon connects to a cluster once. A command in a loop would report that it is connecting each time round. */
function withoutInterimReports(controller: Controller): Controller {
  return {
    ...controller,

    async reconcile(object, context) {
      const outcome = await controller.reconcile(object, context);
      return outcome.awaitsAnswer ? { ...outcome, report: undefined } : outcome;
    },
  };
}

function servicesFor(options: OneShotOptions): { services: Services; flush: () => Promise<void> } {
  const { client, journal, dryRun, clock, onEvent } = options;
  const log = createLog('silent');
  const recorder = new EventRecorder(client, clock, log);

  const record: EventRecorder['record'] = (component, object, event) => {
    if (dryRun) return;

    recorder.record(component, object, event);
    onEvent?.(event);
  };

  return {
    services: {
      live: client,
      write: journal,
      mayWrite: () => !dryRun,
      events: { record },
      clock,
      log,
      signal: new AbortController().signal,
    },
    flush: () => recorder.flush(),
  };
}
