// What an Application's status says has gone wrong, for someone who waits on it.

import { isDeepStrictEqual } from 'node:util';
import { isUnderWay } from '../../api/application-operation.ts';
import { revisionsOf, sourcesOf } from '../../api/application-source.ts';
import { isAutomated, type AppCondition, type Application } from '../../api/application.ts';
import { failureOf } from './requests.ts';

/** These last until a person acts. */
const FINAL = ['InvalidSpecError', 'SyncError'];

/** These may pass, and keep a sync from starting until then. */
const HOLDING = ['ComparisonError', 'SyncWindowWarning', 'FreezeWarning', 'RollbackWarning'];

export function conditionText({ type, message }: AppCondition): string {
  return `${type}: ${message}`;
}

export function finalErrorOf(app: Application): string | undefined {
  return firstOf(app, FINAL);
}

export function holdOf(app: Application): string | undefined {
  return firstOf(app, HOLDING);
}

export function lastFailureOf({ status: { operationState: state } = {} }: Application): string | undefined {
  return state && !isUnderWay(state) ? failureOf({ state }) : undefined;
}

/** The last sync was automated, and the sources have moved on since it began. If it failed, another follows. */
export function isSuperseded(app: Application): boolean {
  const { operationState: state, sync } = app.status ?? {};
  if (!state?.syncResult || !state.operation.initiatedBy?.automated) return false;
  if (!isAutomated(app) || !sync || sync.status === 'Unknown') return false;

  const tried = [sourcesOf(state.syncResult), revisionsOf(state.syncResult)];
  return !isDeepStrictEqual(tried, [sourcesOf(app.spec), revisionsOf(sync)]);
}

function firstOf({ status }: Application, types: string[]): string | undefined {
  const condition = status?.conditions?.find(({ type }) => types.includes(type));
  return condition && conditionText(condition);
}
