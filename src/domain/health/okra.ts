// The health of okra's own kinds.

import type { Health } from '../../api/application.ts';
import type { Resource } from '../../api/resource.ts';
import { textAt } from './fields.ts';
import { NO_STATUS, type Finding } from './finding.ts';
import { standardHealth } from './standard.ts';

export const OKRA_GROUP = 'okra.mumo.co';

/** The phases that say more than the conditions, for which a planned wait is only `Reconciling`. */
const TELLING_PHASES = new Map<string, Health['status']>([
  ['Cell/Paused', 'Suspended'],
  ['Cell/Degraded', 'Degraded'],
  ['Pause/Started', 'Suspended'],
]);

/** Each kind has a controller, so one with no conditions has not been seen yet. */
export function okraHealth(live: Resource): Finding {
  const finding = standardHealth(live);
  if (!finding) return NO_STATUS;

  return {
    ...finding,
    status: TELLING_PHASES.get(`${live.kind}/${textAt(live, 'status', 'phase')}`) ?? finding.status,
  };
}
