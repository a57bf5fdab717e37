// What a person can wait for. Only a fresh status ends a wait.

import { REFRESH_ANNOTATION, type Application, type ResourceStatus } from '../../api/application.ts';
import { describeResource } from '../../api/resource.ts';
import { stalenessOf, type Staleness } from '../../domain/application/freshness.ts';
import { selectResources, type ResourcePattern } from './selection.ts';
import { appError, changeApp, type AppControl } from './store.ts';
import type { AppWatch, Judge, Waiting } from './watch.ts';

export interface Goal {
  sync: boolean;
  /** Any one of these will do. Empty means that health does not matter. */
  health: string[];
  operation: boolean;
  /** Judges these in place of the whole Application. */
  resources?: ResourcePattern[] | undefined;
}

/** A sync may be waiting on a resource in such a state, so they count while it runs. */
const STANDSTILLS = ['Suspended', 'Degraded'];

export function untilReached(name: string, goal: Goal): Judge<Application> {
  let wasSound = false;

  return (app) => {
    if (!app) throw appError(name, 'it does not exist');

    const staleness = stalenessOf(app);
    if (staleness?.reason === 'Deleting') throw appError(name, staleness.message);

    const hadBeenSound = wasSound;
    wasSound ||= app.status?.health?.status !== 'Degraded';
    if (staleness?.reason === 'Unanswered') return waitingOn(app, staleness);

    const subjects = goal.resources ? selectResources(app, goal.resources) : [wholeOf(app)];
    const [lack] = subjects.flatMap((subject) => lackOf(subject, goal) ?? []);

    if (staleness) {
      const isStill = subjects.some(({ health: { status = '' } = {} }) => STANDSTILLS.includes(status));
      const isEnough = isStill && goal.health.length > 0 && !goal.operation && lack === undefined;
      return isEnough ? { state: 'done', value: app } : waitingOn(app, staleness);
    }

    if (lack === undefined) return { state: 'done', value: app };

    const degraded = subjects.find(({ health }) => health?.status === 'Degraded');
    if (degraded && hadBeenSound && goal.health.includes('Healthy') && !goal.health.includes('Degraded')) {
      throw appError(name, `${titleOf(degraded)} has turned Degraded${causeOf(degraded)}`);
    }

    return { state: 'waiting', message: lack, news: errorsOf(app) };
  };
}

/** Another Application that takes its name does not count. */
export function untilGone(known?: Application): Judge<undefined> {
  let uid = known?.metadata.uid;

  return (app) => {
    uid ??= app?.metadata.uid;
    if (!app || app.metadata.uid !== uid) return { state: 'done', value: undefined };

    const cause = app.status?.conditions?.find(({ type }) => type.startsWith('Deletion'))?.message;
    const isUnanswered = app.metadata.deletionTimestamp !== undefined && cause === undefined;

    return { state: 'waiting', message: cause ?? 'waiting for its deletion', isUnanswered };
  };
}

/** Has the sources asked again, and resolves when the status shows the answer. A sync may still be running then. */
export function refreshApp(control: AppControl, watch: AppWatch, name: string, isHard: boolean): Promise<Application> {
  return watch.follow(name, async () => {
    const written = await changeApp(control, name, ({ metadata: { annotations, deletionTimestamp } }) => {
      if (deletionTimestamp) throw appError(name, 'it is being deleted, so it is not refreshed');

      const depth = isHard || annotations?.[REFRESH_ANNOTATION] === 'hard' ? 'hard' : 'normal';
      return { metadata: { annotations: { [REFRESH_ANNOTATION]: depth } } };
    });

    return untilAnswered(written);
  });
}

/** `written` is the Application as it was stored with a request. The versions before it say nothing. */
export function untilAnswered(written: Application): Judge<Application> {
  const { name, resourceVersion = '0' } = written.metadata;
  let hasCaughtUp = false;

  return (app) => {
    hasCaughtUp ||= app !== undefined && BigInt(app.metadata.resourceVersion ?? 0) >= BigInt(resourceVersion);

    const current = hasCaughtUp ? app : written;
    if (!current) throw appError(name, 'it was deleted');

    const staleness = stalenessOf(current);
    return staleness?.reason === 'Unanswered' ? waitingOn(current, staleness) : { state: 'done', value: current };
  };
}

function waitingOn({ status }: Application, { reason, message }: Staleness): Waiting {
  const detail = reason === 'Syncing' ? status?.operationState?.message : undefined;
  return {
    state: 'waiting',
    message: detail ? `${message}: ${detail}` : message,
    isUnanswered: reason === 'Unanswered',
  };
}

function wholeOf({ status }: Application): ResourceStatus {
  return { status: status?.sync?.status, health: status?.health ?? { status: 'Unknown' } };
}

/** A resource whose kind has no health counts as Healthy. */
function lackOf(subject: ResourceStatus, goal: Goal): string | undefined {
  const { status = 'Unknown', health: { status: health = 'Healthy' } = {} } = subject;

  if (goal.sync && status !== 'Synced') return `${titleOf(subject)} is ${status}`;
  if (goal.health.length === 0 || goal.health.includes(health)) return undefined;

  return `${titleOf(subject)} is ${health}${causeOf(subject)}`;
}

function titleOf(subject: ResourceStatus): string {
  return subject.kind ? describeResource(subject) : 'it';
}

function causeOf({ health }: ResourceStatus): string {
  return health?.message ? ` (${health.message})` : '';
}

function errorsOf({ status }: Application): string[] {
  return (status?.conditions ?? []).map(({ type, message }) => `${type}: ${message}`);
}
