// The health of Jobs and CronJobs.

import type { Resource } from '../../api/resource.ts';
import { FIELD_MANAGER } from '../diff/fields.ts';
import { listAt, textAt, trueCondition, valueAt } from './fields.ts';
import { decidedBy, HEALTHY, progressing, type Checks, type Finding } from './finding.ts';

export const BATCH_CHECKS: Checks = { 'batch/Job': job, 'batch/CronJob': cronJob };

function job(live: Resource): Finding {
  const failed = trueCondition(live, 'Failed');
  if (failed) return decidedBy(failed, 'Degraded');

  const complete = trueCondition(live, 'Complete');
  if (complete) return decidedBy(complete, 'Healthy');

  const suspended = trueCondition(live, 'Suspended');
  return suspended ? decidedBy(suspended, 'Suspended') : progressing('it has not finished');
}

/** Always Healthy: no sync changes how the last run went, so anything else would stop even the sync that mends it. */
function cronJob(live: Resource): Finding {
  if (valueAt(live, 'spec', 'suspend') === true) return { status: 'Healthy', message: 'it is suspended' };

  const scheduled = textAt(live, 'status', 'lastScheduleTime');
  const isRunning = listAt(live, 'status', 'active').length > 0;

  return !isRunning && !wasSkipped(live) && textAt(live, 'status', 'lastSuccessfulTime') < scheduled
    ? { status: 'Healthy', message: `its last run, at ${scheduled}, did not succeed` }
    : HEALTHY;
}

/** okra sets that time when it ends a hold, and no run goes with it. */
function wasSkipped({ metadata: { managedFields = [] } }: Resource): boolean {
  return managedFields.some(
    ({ manager, fieldsV1 }) => manager === FIELD_MANAGER && valueAt(fieldsV1, 'f:status', 'f:lastScheduleTime'),
  );
}
