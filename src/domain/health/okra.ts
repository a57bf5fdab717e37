// The health of okra's own kinds.

import type { Resource } from '../../api/resource.ts';
import { textAt } from './fields.ts';
import { NO_STATUS, type Finding } from './finding.ts';
import { standardHealth } from './standard.ts';

export const OKRA_GROUP = 'okra.mumo.co';

/** The conditions cannot tell a wait for a person or a timer from other work. */
const PAUSED_PHASES = new Set(['Cell/Paused', 'Pause/Started']);

/** Each kind has a controller, so one with no conditions has not been seen yet. */
export function okraHealth(live: Resource): Finding {
  const finding = standardHealth(live);
  if (!finding) return NO_STATUS;

  const isPaused = PAUSED_PHASES.has(`${live.kind}/${textAt(live, 'status', 'phase')}`);
  return isPaused ? { ...finding, status: 'Suspended' } : finding;
}
