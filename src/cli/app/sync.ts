// `app sync`, `rollback`, `wait`, `terminate-op` and `confirm-deletion`.

import type { Operation, RetryStrategy } from '../../api/application-operation.ts';
import type { Application } from '../../api/application.ts';
import { Reviews } from '../../clients/kube/reviews.ts';
import { frozenBy } from '../../domain/freeze.ts';
import { inspecting, originOf } from '../../operations/app/inspection.ts';
import {
  failureOf,
  leftToPrune,
  rollbackOperation,
  syncOperation,
  type SyncWish,
} from '../../operations/app/requests.ts';
import { isSelected, type ResourcePattern } from '../../operations/app/selection.ts';
import { appError, readApp, type AppControl } from '../../operations/app/store.ts';
import {
  confirmDeletion,
  requestOperation,
  terminateOperation,
  untilFinished,
  type Finished,
} from '../../operations/app/sync.ts';
import { untilGone, untilReached } from '../../operations/app/wait.ts';
import { withWatch, type AppWatch } from '../../operations/app/watch.ts';
import { readFreezes } from '../../runtime/freezes.ts';
import type { FormatFlags } from '../listing-options.ts';
import { say, warn } from '../listing.ts';
import { requireConsent } from './consent.ts';
import { chosenNames } from './choice.ts';
import { diffText } from './diff.ts';
import { revisionsOf, type OriginFlags } from './options.ts';
import type { Call } from './session.ts';
import { printApp, tellProgress } from './view.ts';

interface FollowFlags extends FormatFlags {
  timeout?: number;
  resource?: ResourcePattern[];
}

interface SyncFlags
  extends FollowFlags, OriginFlags, Pick<SyncWish, 'prune' | 'dryRun' | 'force' | 'strategy' | 'info'> {
  replace?: true;
  serverSide?: true;
  applyOutOfSyncOnly?: true;
  retryLimit?: number;
  retryBackoffDuration?: string;
  retryBackoffFactor?: number;
  retryBackoffMaxDuration?: string;
  retryRefresh?: true;
  previewChanges?: true;
  assumeYes?: true;
  async?: true;
}

type WaitFlags = FollowFlags &
  Partial<Record<'sync' | 'health' | 'suspended' | 'degraded' | 'operation' | 'delete', true>>;

const SIGN_IN_MS = 10_000;

export async function sync(call: Call): Promise<void> {
  const { command, control } = call;
  const flags = command.opts<SyncFlags>();
  const wish = wishOf(call, flags);

  const names = await chosenNames(call);
  if (names.length > 1 && flags.local !== undefined) command.error('error: --local is for one Application');

  const username = await usernameOf(control);

  await watching(call, async (watch) => {
    for (const name of names) {
      if (!flags.dryRun) await warnOfFreeze(control, name);

      const prepared = await prepare(control, name, wish, flags);
      if (!prepared) continue;

      const request = { username, operationFor: (app: Application): Operation => syncOperation(app, prepared) };
      if (flags.async) {
        const written = await requestOperation(control, name, request);
        if (flags.output === 'wide') say(`Application '${name}' sync requested`);
        else printApp(written, flags.output);
        continue;
      }

      const finished = await watch.follow(name, async () =>
        untilFinished(await requestOperation(control, name, request)),
      );
      report(finished, flags);

      const left = leftToPrune(finished);
      if (left !== undefined) throw appError(name, left);
    }
  });
}

export async function rollback(call: Call): Promise<void> {
  const { command, control, name } = call;
  const flags = command.opts<FollowFlags & { prune?: boolean }>();

  // Chosen once: a sync that ends meanwhile must not change which entry is "the one before".
  const id = command.args[1] === undefined ? undefined : Number(command.args[1]);
  const operation = rollbackOperation(await readApp(control, name), id, flags.prune);
  const request = { username: await usernameOf(control), operationFor: () => operation };

  await watching(call, async (watch) => {
    report(await watch.follow(name, async () => untilFinished(await requestOperation(control, name, request))), flags);
  });
}

export async function wait(call: Call): Promise<void> {
  const flags = call.command.opts<WaitFlags>();
  const names = await chosenNames(call, flags.delete);

  const isDefault = !(flags.sync ?? flags.health ?? flags.suspended ?? flags.degraded ?? flags.operation);
  const healths = { Healthy: flags.health ?? isDefault, Suspended: flags.suspended, Degraded: flags.degraded };
  const goal = {
    sync: flags.sync ?? isDefault,
    operation: flags.operation ?? isDefault,
    health: Object.entries(healths).flatMap(([health, isWanted]) => (isWanted ? health : [])),
    resources: flags.resource,
  };

  await watching(call, async (watch) => {
    for (const name of names) {
      const app = await (flags.delete
        ? watch.follow(name, untilGone)
        : watch.follow(name, () => untilReached(name, goal)));

      if (app) printApp(app, flags.output, { operation: flags.operation });
      else say(`Application '${name}' deleted`);
    }
  });
}

export async function terminate({ control, name }: Call): Promise<void> {
  say(`Application '${name}' operation ${await terminateOperation(control, name)}`);
}

export async function confirm({ control, name }: Call): Promise<void> {
  await confirmDeletion(control, name);
  say(`Application '${name}' updated successfully`);
}

function watching({ command, control }: Call, work: (watch: AppWatch) => Promise<void>): Promise<void> {
  return withWatch(control, { timeoutMs: command.opts<FollowFlags>().timeout, onProgress: tellProgress }, work);
}

function report(finished: Finished, { output }: FormatFlags): void {
  printApp(finished.app, output, { operation: true });

  const failure = failureOf(finished);
  if (failure !== undefined) throw appError(finished.app.metadata.name, failure);
}

function wishOf({ command }: Call, flags: SyncFlags): SyncWish {
  const { prune, dryRun, force, strategy, info, resource: resources } = flags;
  const switches = {
    Replace: flags.replace,
    ServerSideApply: flags.serverSide,
    ApplyOutOfSyncOnly: flags.applyOutOfSyncOnly,
  };
  const options = Object.entries(switches).flatMap(([option, isOn]) => (isOn ? `${option}=true` : []));

  const { retryLimit: limit, retryRefresh: refresh } = flags;
  const backoff = {
    duration: flags.retryBackoffDuration,
    factor: flags.retryBackoffFactor,
    maxDuration: flags.retryBackoffMaxDuration,
  };

  if (limit === undefined && [refresh, ...Object.values(backoff)].some((value) => value !== undefined)) {
    command.error('error: the other --retry flags need --retry-limit');
  }

  const retry: RetryStrategy | undefined = limit === undefined ? undefined : { limit, refresh, backoff };
  return { prune, dryRun, force, strategy, info, resources, options, retry, revisions: revisionsOf(command) };
}

/** Someone who may not read Freezes gets no warning. */
async function warnOfFreeze(control: AppControl, name: string): Promise<void> {
  const { items } = await readFreezes(control.client, [control.namespace]);
  const frozen = items.length > 0 ? frozenBy({ items }, await readApp(control, name), Date.now()) : undefined;

  if (frozen) warn(`Application ${name} is synced as you ask, although it is ${frozen.message}`);
}

/** Renders what must be rendered here. Resolves to undefined if a preview finds nothing to do. */
async function prepare(
  control: AppControl,
  name: string,
  wish: SyncWish,
  flags: SyncFlags,
): Promise<SyncWish | undefined> {
  if (flags.local === undefined && !flags.previewChanges) return wish;

  const app = await readApp(control, name);
  const origin = originOf(app, { ...flags, revisions: wish.revisions });

  const { manifests, differences } = await inspecting(control, app, flags, async (inspection) => {
    const rendered = await inspection.render(origin);
    return { manifests: rendered, differences: flags.previewChanges && (await inspection.differences(rendered)) };
  });

  if (differences) {
    const chosen = differences.filter(({ ref }) => isSelected(ref, wish.resources ?? []));
    if (chosen.length === 0) {
      tellProgress(`Application ${name}: nothing differs, so it is not synced`);
      return undefined;
    }

    process.stderr.write(diffText(chosen));
    if (!flags.assumeYes) await requireConsent(`Sync Application ${name}?`, '--assumeYes');
  }

  // What was shown is what is synced, even if the branch moves meanwhile.
  return origin.type === 'local'
    ? { ...wish, manifests: manifests.objects.map(({ object }) => object) }
    : { ...wish, revisions: manifests.revisions.map((revision, index) => ({ source: index + 1, revision })) };
}

/** Only for the history, so a cluster that will not say is no obstacle. */
async function usernameOf({ connection }: AppControl): Promise<string | undefined> {
  const reviews = new Reviews(connection, SIGN_IN_MS);

  return reviews
    .username()
    .catch(() => undefined)
    .finally(() => reviews.close());
}
