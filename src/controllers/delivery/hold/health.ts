// The health of an active-only workload: it is well if it is held exactly where it should be.

import type { Health } from '../../../api/application.ts';
import type { Resource } from '../../../api/resource.ts';
import { holdableKindOf, isStopped } from '../../../domain/application/active-only.ts';
import { holdOn, isStartedJob } from '../../../domain/application/hold.ts';
import type { Activity } from './decide.ts';

/** `own` is what its kind's check says. */
export function healthUnderHold(live: Resource, own: Health | undefined, activity: Activity): Health | undefined {
  if (live.metadata.deletionTimestamp !== undefined || isStartedJob(live)) return own;

  const { cluster, cell } = activity;
  const waiting = (message: string): Health => ({ status: 'Progressing', message });

  if (activity.state === 'inactive') {
    const how = holdableKindOf(live)?.lever.field === 'suspend' ? 'suspended' : 'at zero replicas';
    const why = `cluster ${cluster} is not active for Cell ${cell}`;

    return isStopped(live)
      ? { status: 'Healthy', message: `it is held ${how}, since ${why}` }
      : waiting(`waiting to hold it, since ${why}`);
  }

  if (holdOn(live) === undefined) return own;

  return activity.state === 'doubtful'
    ? waiting(`it is held until cluster ${cluster} is known to be active for Cell ${cell}: ${activity.doubt}`)
    : waiting(`waiting to end its hold, since cluster ${cluster} is active for Cell ${cell}`);
}
