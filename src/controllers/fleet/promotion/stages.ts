// Takes a Promotion that has its commit and its turn through its stages, as far as it can go now.

import type { AnalysisRun } from '../../../api/analysis.ts';
import type { PromotedApplication } from '../../../api/promotion.ts';
import { frozenBy } from '../../../domain/freeze.ts';
import { shortened } from '../../../domain/text.ts';
import {
  describeProgress,
  isDone,
  limitOf,
  NO_ORDERS,
  openStage,
  ordersFor,
  starters,
  type Member,
  type Orders,
  type Stage,
} from '../ordering/decide.ts';
import { describeRevisions } from '../ordering/goal.ts';
import { memberOf, memoAfter, type Release } from '../ordering/release.ts';
import type { Lineup } from './lineup.ts';
import { analysisFailure, healthySince, prove, withHealthNoted } from './proving.ts';
import { currentIndex, stageTitle, withStage, type PromotionRecord } from './record.ts';
import { command, paused, progressing, waiting, waysOn, type Snapshot, type Wait } from './snapshot.ts';

export interface Step {
  record: PromotionRecord;
  /** Undefined once the record has an outcome. */
  wait?: Wait | undefined;
  orders?: Orders;
  newRun?: AnalysisRun | undefined;
}

const LONGEST_MESSAGE = 300;

export function takeStages(snapshot: Snapshot, given: PromotionRecord, lineup: Lineup, now: number): Step {
  const { metadata, spec } = snapshot.promotion;
  const earlier = new Map(given.applications?.map((entry) => [entry.name, entry]));

  const release: Release = {
    repository: lineup.repository,
    revision: spec.revision,
    commit: given.commit ?? '',
    prune: spec.prune,
    asker: `Promotion/${metadata.name}/${metadata.uid?.slice(0, 8) ?? ''}/${given.attempt}`,
    initiatedBy: { username: 'promotion-controller', automated: true },
  };

  const stages = lineup.apps.map((apps, index) => ({
    maxUpdate: spec.stages[index]?.maxUpdate,
    members: apps.map((app) => memberOf(app, release, earlier.get(app.metadata.name))),
  }));

  const step = advance(snapshot, given, stages, now);

  const entryFor = (member: Member, stageIndex: number): PromotedApplication => {
    const { name } = member.app.metadata;
    const before = earlier.get(name);
    const isItsTurn = step.record.stages[stageIndex]?.phase !== 'Pending';

    return {
      name,
      stageIndex,
      state: member.standing.state,
      message: shortened(member.standing.message, LONGEST_MESSAGE),
      healthySince: healthySince(member, before?.healthySince),
      ...memoAfter(member, before ?? {}, step.orders ?? NO_ORDERS, isItsTurn),
    };
  };

  const applications = stages.flatMap(({ members }, index) => members.map((member) => entryFor(member, index)));
  return { ...step, record: { ...step.record, applications } };
}

/** It ends: each round passes a stage. */
function advance(snapshot: Snapshot, given: PromotionRecord, stages: Stage[], now: number): Step {
  const { promotion } = snapshot;
  const index = currentIndex(given);
  const commit = describeRevisions([given.commit ?? '']);

  const members = stages[index]?.members;
  if (!members) {
    const message = `every stage has passed at ${commit}`;
    return { record: { ...given, outcome: { phase: 'Succeeded', reason: 'Promoted', message } } };
  }

  if (promotion.spec.stages[index]?.manualJudgement && !given.stages[index]?.approved) {
    const approval = command(promotion, 'promote', ` --stage ${index + 1} --commit ${commit}`);
    const wait = paused('AwaitingApproval', `${stageTitle(promotion, index)} waits for ${approval}`);

    return { record: given, wait: pauseOf(snapshot, given) ?? wait };
  }

  // Those that have passed stay in the order, so that nothing is synced while a stage ahead is unwell.
  const admitted = stages.slice(0, index + 1);
  const isBehind = given.stages[index]?.phase === 'Pending' && openStage(admitted) < index;

  const outcome = syncFailure(snapshot, admitted) ?? analysisFailure(snapshot, given, index);
  if (outcome) return { record: { ...given, outcome } };

  const record = isBehind
    ? given
    : withHealthNoted(withStage(given, index, { phase: 'Progressing' }), index, members, now);

  const pause = pauseOf(snapshot, record);
  if (pause) return { record, wait: pause };
  if (isBehind || !members.every(isDone)) return { record, ...sync(snapshot, admitted, now) };

  const proving = prove(snapshot, record, index, now);
  return proving.wait ? proving : advance(snapshot, withStage(proving.record, index, { phase: 'Passed' }), stages, now);
}

function pauseOf({ promotion }: Snapshot, record: PromotionRecord): Wait | undefined {
  if (!record.paused) return undefined;

  const title = stageTitle(promotion, currentIndex(record));
  return paused('PausedByPerson', `paused at ${title}; go on with ${command(promotion, 'resume')}`);
}

function syncFailure({ promotion }: Snapshot, stages: Stage[]): PromotionRecord['outcome'] {
  for (const [index, { members }] of stages.entries()) {
    const failed = members.find(({ standing }) => standing.state === 'Failed');
    if (!failed) continue;

    const cause = `Application ${failed.app.metadata.name}: ${shortened(failed.standing.message, LONGEST_MESSAGE)}`;
    const message = `${stageTitle(promotion, index)}: ${cause}; ${waysOn(promotion, 'syncs it again')}`;
    return { phase: 'Failed', reason: 'SyncFailed', message };
  }

  return undefined;
}

/** The last of `stages` is the current one, and one of them is not done. */
function sync({ promotion, freezes }: Snapshot, stages: Stage[], now: number): Pick<Step, 'wait' | 'orders'> {
  const open = openStage(stages);
  const { members = [], maxUpdate } = stages[open] ?? {};

  const ready = starters(stages);
  const frozen = ready.length > 0 ? frozenBy(freezes, promotion, now) : undefined;
  const watched = stages.flatMap((stage) => stage.members);
  const { wakeAt, ...orders } = ordersFor(frozen ? [] : ready, watched, now);

  const title = stageTitle(promotion, open);
  const subject = open < stages.length - 1 ? `${stageTitle(promotion, stages.length - 1)} waits for ${title}` : title;
  const progress = `${subject}: ${describeProgress(members)}`;
  const has = (state: string): boolean => members.some(({ standing }) => standing.state === state);

  if (frozen) {
    const times = [wakeAt, frozen.until].filter((time) => time !== undefined);
    return { orders, wait: waiting('Frozen', `${subject}: ${frozen.message}`, times.sort((a, b) => a - b)[0]) };
  }
  if (has('Stuck')) {
    const message = `${progress}; mend that, or sync again with ${command(promotion, 'retry')}`;
    return { orders, wait: { ...waiting('ApplicationStuck', message, wakeAt), state: 'stalled' } };
  }
  if (has('Due') && limitOf(maxUpdate, members.length) === 0) {
    const message = `${progress}; maxUpdate is 0, so it waits for \`okractl app sync\``;
    return { orders, wait: paused('AwaitingSync', message, wakeAt) };
  }

  return { orders, wait: progressing('Syncing', progress, wakeAt) };
}
