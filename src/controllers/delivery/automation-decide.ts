// Whether an Application with automated sync starts a sync now.

import { isDeepStrictEqual } from 'node:util';
import type { Operation, OperationState } from '../../api/application-operation.ts';
import { revisionsOf, sourcesOf } from '../../api/application-source.ts';
import { isAutomated, type Application } from '../../api/application.ts';
import type { Snapshot } from './snapshot.ts';
import { hasNewNamespaceMetadata, isIgnoredWhenExtraneous, revisionFieldsFor, type Finding } from './status.ts';
import { isHeldBack } from './sync/held-back.ts';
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
}

export interface Automation {
  operation?: Operation;
  finding?: Finding;
  wakeAt?: number;
}

const DEFAULT_RETRY = { limit: 5 };

/** Something that undoes every heal gets these few at once. Then the waits double, so that the fight stays cheap. */
const FREE_HEALS = 3;
const HEAL_WAIT = { firstMs: 1000, longestMs: 300_000 };

/** A heal that holds for this much longer than its wait ends the count. */
const HEAL_COOLDOWN_MS = 10_000;

export function decideAutomation(circumstances: Circumstances, now: number): Automation {
  const { app, target, snapshot, windowObjection } = circumstances;
  const { automated = {}, syncOptions, retry = DEFAULT_RETRY } = app.spec.syncPolicy ?? {};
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
  if (windowObjection !== undefined) {
    return { finding: { type: 'SyncWindowWarning', message: windowObjection }, wakeAt: nextMinute(now) };
  }

  const sync = { ...revisionFieldsFor(app.spec, target.revisions), prune: automated.prune, syncOptions };
  const operation = { sync, retry, initiatedBy: { automated: true } };
  if (!isRepeat) return { operation };

  const heal = nextHeal(last, now);
  if (now < heal.at) return { finding: fightWarning(due.length), wakeAt: heal.at };

  return {
    operation: {
      ...operation,
      sync: { ...sync, resources: due.map(({ ref }) => ({ ...ref })), autoHealAttemptsCount: heal.count },
    },
  };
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
