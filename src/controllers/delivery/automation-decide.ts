// Whether an Application with automated sync starts a sync now.

import { isDeepStrictEqual } from 'node:util';
import type { Operation, OperationState } from '../../api/application-operation.ts';
import { revisionsOf, sourcesOf } from '../../api/application-source.ts';
import { isAutomated, type Application } from '../../api/application.ts';
import type { Frozen } from '../../domain/freeze.ts';
import type { Found, Snapshot } from './snapshot.ts';
import { hasNewNamespaceMetadata, isIgnoredWhenExtraneous, revisionFieldsFor, type Finding } from './status.ts';
import { isHeldBack } from './sync/held-back.ts';
import { isLocal, isPartial } from './sync/lifecycle.ts';
import { namespaceNote, noteIn } from './sync/run-id.ts';
import { optionsFor } from './sync/steps.ts';
import type { Target } from './target.ts';
import { readOptions } from '../../domain/application/options.ts';

export interface Circumstances {
  app: Application;
  target: Target;
  snapshot: Snapshot;
  /** As an operation's note has it. */
  destination: string;
  /** Why a sync window forbids it now. */
  windowObjection: string | undefined;
  frozen: Frozen | undefined;
  /** Under a freeze, with self-heal: the cluster beside what `settledSync` names, if that could be read. */
  settled?: Snapshot | undefined;
}

export interface Automation {
  operation?: Operation;
  finding?: Finding;
  wakeAt?: number;
}

type Sync = NonNullable<Operation['sync']>;

const DEFAULT_RETRY = { limit: 5 };

/** Something that undoes every heal gets these few at once. Then the waits double, so that the fight stays cheap. */
const FREE_HEALS = 3;
const HEAL_WAIT = { firstMs: 1000, longestMs: 300_000 };

/** A heal that holds for this much longer than its wait ends the count. */
const HEAL_COOLDOWN_MS = 10_000;

export function decideAutomation(circumstances: Circumstances, now: number): Automation {
  const { app, target, snapshot, frozen } = circumstances;
  const { automated = {}, syncOptions } = app.spec.syncPolicy ?? {};
  if (!isAutomated(app)) return {};

  const prunable = automated.prune ? prunableIn(circumstances) : [];
  const due = [...snapshot.items.filter(({ inSync }) => !inSync), ...prunable];
  const last = lastSync(app);

  // A hook can fail with every resource in sync, and a fix to that hook puts none out of sync.
  const isUnfinished = last?.phase === 'Failed' && !isHeldBack(app, target);
  if (due.length === 0 && !hasNewNamespaceMetadata(app) && !isUnfinished) return {};

  const isRepeat =
    last !== undefined &&
    hasTried(last, circumstances) &&
    (prunable.length === 0 || last.operation.sync?.prune === true);

  const finding = objectionTo(circumstances, isRepeat ? last : undefined);
  if (finding) return { finding };
  if (isRepeat && !automated.selfHeal) return {};

  const isHeal = isRepeat && !hasNewNamespaceMetadata(app) && settledSync(circumstances) !== undefined;
  if (frozen && !isHeal) return whileFrozen(circumstances, frozen, now);

  const sync = { ...revisionFieldsFor(app.spec, target.revisions), prune: automated.prune, syncOptions };
  return unlessWindowClosed(circumstances, isRepeat ? heal(app, sync, due, last, now) : syncing(app, sync), now);
}

/**
 * What self-heal returns to under a freeze. After a failed or local sync, or one of some resources to another revision,
 * the cluster holds no one revision, and healing would either finish that sync or undo it.
 */
export function settledSync({
  app,
  destination,
}: Pick<Circumstances, 'app' | 'destination'>): OperationState | undefined {
  const state = lastSync(app);
  if (!state?.syncResult || state.phase !== 'Succeeded' || isLocal(state)) return undefined;

  const { operation, syncResult } = state;
  if ((noteIn(operation, 'destination') ?? destination) !== destination) return undefined;

  const whole = app.status?.history?.at(-1) ?? {};
  const isMixed =
    isPartial(operation) &&
    !operation.initiatedBy?.automated &&
    !isDeepStrictEqual([sourcesOf(syncResult), revisionsOf(syncResult)], [sourcesOf(whole), revisionsOf(whole)]);

  return isMixed ? undefined : state;
}

function whileFrozen(circumstances: Circumstances, frozen: Frozen, now: number): Automation {
  const { app, target } = circumstances;
  const { operation, finding, wakeAt } = app.spec.syncPolicy?.automated?.selfHeal ? healBack(circumstances, now) : {};

  const held = `the automated sync to ${target.revisions.join(', ')} waits: ${frozen.message}`;
  const times = [wakeAt, frozen.until].filter((time) => time !== undefined);

  return {
    ...(operation && { operation }),
    finding: { type: 'FreezeWarning', message: finding ? `${held}. Also, ${finding.message}` : held },
    ...(times.length > 0 && { wakeAt: Math.min(...times) }),
  };
}

/** Heals to what was last synced. It prunes nothing, and leaves the namespace alone if the spec has news for that. */
function healBack(circumstances: Circumstances, now: number): Automation {
  const { app, settled } = circumstances;
  const last = settledSync(circumstances);

  if (!last || !settled) {
    const cause = last
      ? 'what was last synced cannot be read'
      : 'no whole revision was last synced to this destination';
    return { finding: { type: 'SelfHealWarning', message: `self-heal waits, since ${cause}` } };
  }

  const due = settled.items.filter(({ inSync }) => !inSync);
  if (due.length === 0) return {};

  const { syncOptions = [] } = app.spec.syncPolicy ?? {};
  const { source, sources, revision, revisions } = last.syncResult ?? {};
  const sync = {
    ...(sources?.length ? { sources, revisions } : { source, revision }),
    syncOptions: syncOptions.filter((option) => !(option === 'CreateNamespace=true' && hasNewNamespaceMetadata(app))),
  };

  return unlessWindowClosed(circumstances, heal(app, sync, due, last, now), now);
}

function syncing({ spec }: Application, sync: Sync): Automation {
  return { operation: { sync, retry: spec.syncPolicy?.retry ?? DEFAULT_RETRY, initiatedBy: { automated: true } } };
}

function heal(app: Application, sync: Sync, due: Found[], last: OperationState, now: number): Automation {
  const { at, count } = nextHeal(last, now);
  if (now < at) return { finding: fightWarning(due.length), wakeAt: at };

  return syncing(app, { ...sync, resources: due.map(({ ref }) => ({ ...ref })), autoHealAttemptsCount: count });
}

function unlessWindowClosed({ windowObjection }: Circumstances, automation: Automation, now: number): Automation {
  return windowObjection === undefined
    ? automation
    : { finding: { type: 'SyncWindowWarning', message: windowObjection }, wakeAt: nextMinute(now) };
}

/** Windows open and close on the minute. */
export function nextMinute(now: number): number {
  return (Math.floor(now / 60_000) + 1) * 60_000;
}

function objectionTo({ app, target, snapshot }: Circumstances, tried: OperationState | undefined): Finding | undefined {
  const { prune, allowEmpty } = app.spec.syncPolicy?.automated ?? {};
  const [revision, sync] = [target.revisions.join(', '), `\`okractl app sync ${app.metadata.name}\``];

  if (isHeldBack(app, target)) {
    return {
      type: 'RollbackWarning',
      message: `a person went back from what ${revision} declares, so it is not synced; change it, or run ${sync}`,
    };
  }
  if (tried && tried.phase !== 'Succeeded') {
    return {
      type: 'SyncError',
      message: `Failed last sync attempt to ${revision}: ${tried.message ?? ''}; push a fix, or run ${sync}`,
    };
  }
  if (prune && !allowEmpty && snapshot.items.length === 0 && snapshot.others.length > 0) {
    return {
      type: 'SyncError',
      message: `Skipping sync attempt to ${revision}: auto-sync will wipe out all resources; set allowEmpty if that is meant`,
    };
  }

  return undefined;
}

function prunableIn({ app, snapshot }: Circumstances): Snapshot['others'] {
  const defaults = readOptions(app.spec.syncPolicy?.syncOptions);

  return snapshot.others.filter(({ live }) => {
    const isKept = optionsFor(live, defaults.ok ? defaults.value : {}).Prune === 'false';
    return !isKept && !isIgnoredWhenExtraneous(live) && live.metadata.deletionTimestamp === undefined;
  });
}

/** A dry run tried nothing, and neither did a sync that could not read its sources. History has the one before. */
function lastSync({ status = {} }: Application): OperationState | undefined {
  const { operationState: state, history = [] } = status;
  if (state && !state.operation.sync?.dryRun && state.phase !== 'Error') return state;

  const deployed = history.at(-1);
  return (
    deployed && {
      operation: { sync: { prune: true } },
      phase: 'Succeeded',
      startedAt: deployed.deployedAt,
      syncResult: deployed,
    }
  );
}

function hasTried(
  { operation, syncResult = {} }: OperationState,
  { app, target, destination }: Circumstances,
): boolean {
  if ((noteIn(operation, 'destination') ?? destination) !== destination) return false;

  const triedMetadata = noteIn(operation, 'namespace') === namespaceNote(app);
  if (hasNewNamespaceMetadata(app) && !triedMetadata) return false;
  if (!isDeepStrictEqual(sourcesOf(syncResult), target.sources)) return false;

  const ignoresOtherFiles = app.metadata.annotations?.['argocd.argoproj.io/manifest-generate-paths'] !== undefined;
  const isSameContent = ignoresOtherFiles && noteIn(operation, 'content') === target.rendering.contentKey;

  return isSameContent || isDeepStrictEqual(revisionsOf(syncResult), target.revisions);
}

function nextHeal({ operation, finishedAt, startedAt }: OperationState, now: number): { at: number; count: number } {
  const count = operation.sync?.autoHealAttemptsCount ?? 0;
  const waitMs = count < FREE_HEALS ? 0 : Math.min(HEAL_WAIT.longestMs, HEAL_WAIT.firstMs * 2 ** (count - FREE_HEALS));
  const at = Date.parse(finishedAt ?? startedAt) + waitMs;

  return { at, count: now > at + HEAL_COOLDOWN_MS ? 1 : count + 1 };
}

function fightWarning(resources: number): Finding {
  const what = resources === 1 ? 'a resource' : `${resources} resources`;
  return {
    type: 'SelfHealWarning',
    message: `something keeps changing ${what}, so self-heal has slowed down; stop it, or add the field to ignoreDifferences`,
  };
}
