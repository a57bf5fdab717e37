// The Events that a change of an Application's status calls for.

import { isUnderWay } from '../../api/application-operation.ts';
import { revisionsOf } from '../../api/application-source.ts';
import type { Application } from '../../api/application.ts';
import type { Announcement } from '../../runtime/controller.ts';
import { noteIn } from './sync/run-id.ts';

export function newsBetween(before: Application, after: Application): Announcement[] {
  const { conditions = [], health, operationState } = after.status ?? {};
  const news: Announcement[] = [];

  for (const { type, message } of conditions) {
    if (!before.status?.conditions?.some((earlier) => earlier.type === type)) {
      news.push({ type: 'Warning', reason: type, message });
    }
  }

  if (operationState && hasJustEnded(before, after)) {
    const { phase, message = '', syncResult = {} } = operationState;
    const goal = revisionsOf(syncResult).join(', ');
    const outcome = phase === 'Succeeded' ? 'succeeded' : `failed: ${message}`;

    news.push({
      type: phase === 'Succeeded' ? 'Normal' : 'Warning',
      reason: 'OperationCompleted',
      message: `Sync operation${goal && ` to ${goal}`} ${outcome}`,
    });
  }

  if (health?.status === 'Degraded' && before.status?.health?.status !== 'Degraded') {
    news.push({ type: 'Warning', reason: 'HealthDegraded', message: health.message ?? 'a resource is Degraded' });
  }

  return news;
}

/** An operation that is refused at once is never seen under way. */
export function hasJustEnded({ status: before }: Application, { status: after }: Application): boolean {
  const [earlier, state] = [before?.operationState, after?.operationState];
  if (!state || isUnderWay(state)) return false;

  return isUnderWay(earlier) || noteIn(earlier?.operation, 'id') !== noteIn(state.operation, 'id');
}
