// Whether one Application has reached its goal, and if not, what it needs. An older status never counts.

import { isDeepStrictEqual } from 'node:util';
import { isUnderWay, type OperationState } from '../../../api/application-operation.ts';
import { revisionsOf, sourcesOf } from '../../../api/application-source.ts';
import type { Application } from '../../../api/application.ts';
import { digestOf } from '../../../base/digest.ts';
import { stalenessOf } from '../../../domain/application/freshness.ts';
import { describeRevisions, hasSources, isMarked, isOfSpec, markOf, specDigest, type Goal } from './goal.ts';
import { awaitedComparison, healthProblem } from './health.ts';

export interface Standing {
  /**
   * `Done`: synced and healthy there. `Due`: it needs a sync. `Updating`: it is being synced, or is not healthy yet.
   * `Unsure`: its status cannot be believed for now. `Blocked`: no sync can begin. `Stuck`: it has had its sync, and is
   * not there. `Failed`: that sync failed.
   */
  state: 'Done' | 'Due' | 'Updating' | 'Unsure' | 'Blocked' | 'Stuck' | 'Failed';
  /** Completes "Application x: …". */
  message: string;
  /** From this time on, a refresh would tell more. */
  refreshAt?: number | undefined;
  /** Set when it runs the wanted revision, healthy or not. */
  proof?: string | undefined;
  /** Set when it is OutOfSync with the wanted revision. */
  disproof?: string | undefined;
}

/** What an asker may keep between looks. Without it the answer is as safe, and may be a sync more. */
export interface Memo {
  /** Of the sync that was asked for, or was not needed. */
  mark?: string | undefined;
  /** These stay true until the next sync or edit, even when the branch moves on and the status no longer shows them. */
  proof?: string | undefined;
  disproof?: string | undefined;
  /** Its sources have been asked since the goal was set. */
  refreshed?: boolean | undefined;
}

/** Each change of one Application brings a look at them all, in which only that one is judged again. */
const judgements = new WeakMap<Application, { question: string; standing: Standing }>();

export function standingOf(app: Application, goal: Goal, memo: Memo = {}): Standing {
  const question = JSON.stringify([goal, memo.mark, memo.proof, memo.disproof, memo.refreshed]);
  const known = judgements.get(app);
  const standing = known?.question === question ? known.standing : judge(app, goal, memo);

  judgements.set(app, { question, standing });
  return standing;
}

function judge(app: Application, goal: Goal, memo: Memo): Standing {
  const doubt = doubtAbout(app);
  if (doubt) return doubt;

  const failure = failureOf(app, goal);
  if (failure) return failure;

  const refreshAt = awaitedComparison(app);
  if (refreshAt !== undefined) {
    return { state: 'Unsure', message: 'its health is from before its last sync', refreshAt };
  }

  const isCompared = isDeepStrictEqual(revisionsOf(app.status?.sync ?? {}), goal.revisions);
  if (!isCompared && !memo.refreshed) {
    return { state: 'Unsure', message: 'it has not seen that revision yet', refreshAt: 0 };
  }

  const obstacle = comparisonProblem(app, goal);
  if (obstacle !== undefined) return { state: wasAsked(app, goal, memo) ? 'Stuck' : 'Blocked', message: obstacle };

  const proof = proofOf(app, goal);
  const wasThere = proof === memo.proof || (proof !== memo.disproof && hasDeployed(app, goal));

  if (isCompared && !isSynced(app, goal, memo)) return { ...shortfallOf(app, goal, memo), disproof: proof };
  if (!isCompared && !wasThere) return shortfallOf(app, goal, memo);

  const problem = healthProblem(app, !isCompared);
  return problem === undefined
    ? { state: 'Done', message: `healthy at ${describeRevisions(goal.revisions)}`, proof }
    : { state: 'Updating', message: problem, proof };
}

/** For a status that is of another spec, or that a sync is about to change. */
function doubtAbout(app: Application): Standing | undefined {
  const staleness = stalenessOf(app);
  if (!staleness) return undefined;
  if (staleness.reason === 'Deleting') return { state: 'Blocked', message: staleness.message };

  const state = app.status?.operationState;
  if (isUnderWay(state)) {
    return { state: 'Updating', message: `a sync is under way${state?.message ? `: ${state.message}` : ''}` };
  }

  return app.operation
    ? { state: 'Updating', message: 'a sync has been asked for, and has not begun' }
    : { state: 'Unsure', message: staleness.message };
}

/** A hook that fails can leave every resource Synced and Healthy. */
function failureOf(app: Application, goal: Goal): Standing | undefined {
  const state = app.status?.operationState;
  if (!state || state.phase === 'Succeeded') return undefined;

  const counts = isMarked(state.operation, markOf(app, goal)) || (!goal.triesAgain && isSyncOf(app, goal));
  const message = `its sync to ${describeRevisions(goal.revisions)} failed: ${state.message ?? state.phase}`;

  return counts ? { state: 'Failed', message } : undefined;
}

function comparisonProblem({ spec, status }: Application, { revisions }: Goal): string | undefined {
  const isKnown = status?.sync?.status === 'Synced' || status?.sync?.status === 'OutOfSync';
  if (isKnown && revisions.length === sourcesOf(spec).length && !revisions.includes('')) return undefined;

  const cause = status?.conditions?.find(({ type }) => type.endsWith('Error'))?.message;
  return `it cannot be compared${cause === undefined ? '' : `: ${cause}`}`;
}

function isSynced(app: Application, goal: Goal, memo: Memo): boolean {
  const { sync, operationState: state } = app.status ?? {};
  if (sync?.status !== 'Synced') return false;
  if (!state || isFull(state)) return (state?.phase ?? 'Succeeded') === 'Succeeded';

  // A dry run or a partial sync has taken the place of the last result, which may have been a failure.
  return hasDeployed(app, goal) || (memo.proof !== undefined && memo.mark === markOf(app, goal));
}

/** Whether the last sync that changed anything was a success, at the wanted revision and spec. */
function hasDeployed(app: Application, goal: Goal): boolean {
  const { operationState: state, history = [] } = app.status ?? {};
  if (!state) return false;
  if (isFull(state)) return state.phase === 'Succeeded' && isSyncOf(app, goal);

  const last = history.at(-1);
  const isHarmless = state.operation.sync?.dryRun === true || (state.phase === 'Succeeded' && isAt(state, goal));

  return (
    isHarmless &&
    last !== undefined &&
    isDeepStrictEqual(revisionsOf(last), goal.revisions) &&
    hasSources(app.spec, sourcesOf(last))
  );
}

function shortfallOf(app: Application, goal: Goal, memo: Memo): Standing {
  const { sync, operationState: state, resources = [] } = app.status ?? {};
  const wanted = describeRevisions(goal.revisions);

  if (wasAsked(app, goal, memo)) {
    if (!hasDeployed(app, goal)) {
      return { state: 'Stuck', message: `it is not at ${wanted}, since someone has changed it or withdrawn its sync` };
    }

    const needsPruning = resources.some(({ requiresPruning }) => requiresPruning);
    const cause = needsPruning ? ', with resources that need pruning' : '';
    return { state: 'Stuck', message: `it is OutOfSync after its sync to ${wanted}${cause}` };
  }

  if (!goal.triesAgain && sync?.status === 'Synced' && state && !isFull(state)) {
    return { state: 'Stuck', message: 'a dry run or partial sync hides how its last full sync ended' };
  }

  return { state: 'Due', message: `it needs a sync to ${wanted}` };
}

function wasAsked(app: Application, goal: Goal, memo: Memo): boolean {
  const mark = markOf(app, goal);
  return memo.mark === mark || isMarked(app.status?.operationState?.operation, mark);
}

function isSyncOf(app: Application, goal: Goal): boolean {
  const state = app.status?.operationState;
  return state !== undefined && isFull(state) && isAt(state, goal) && isOfSpec(app);
}

function isAt({ syncResult, operation }: OperationState, { revisions }: Goal): boolean {
  return isDeepStrictEqual(revisionsOf(syncResult ?? operation.sync ?? {}), revisions);
}

function isFull({ operation: { sync = {} } }: OperationState): boolean {
  return sync.dryRun !== true && (sync.resources ?? []).length === 0;
}

function proofOf({ metadata, spec, status }: Application, { revisions }: Goal): string {
  const { operation, startedAt, phase } = status?.operationState ?? {};
  return digestOf([metadata.uid, specDigest(spec), revisions, operation, startedAt, phase]);
}
