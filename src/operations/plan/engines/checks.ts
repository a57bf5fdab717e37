// Checks that pass.

import { CHECK_HASH_ANNOTATION, checkKind, type Check } from '../../../api/check.ts';
import { decide } from '../../../controllers/analysis/checks/decide.ts';
import type { ClusterCopy } from '../cluster-copy.ts';

/** One pass of the Check's controller. Resolves to when it next measures, unless it has passed at these weights. */
export async function advanceCheck(copy: ClusterCopy, check: Check): Promise<number | undefined> {
  const { measuring } = decide({ check, attempt: undefined }, copy.now);

  const attempt = measuring && { ticket: measuring.ticket, measurement: { phase: 'Successful' } as const };
  const { report, wakeAt } = decide({ check, attempt }, copy.now);
  await copy.report(checkKind, check, report);

  const { lastPassed, observedHash } = report.fields;
  return lastPassed && observedHash === check.metadata.annotations?.[CHECK_HASH_ANNOTATION] ? undefined : wakeAt;
}
