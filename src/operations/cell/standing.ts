// Reads from a Cell's status whether its rollout has ended, and how.

import { requestOn, type CellRequest } from '../../api/cell-request.ts';
import type { Cell } from '../../api/cell.ts';

export interface Standing {
  /** `failed`: it will not become healthy by itself. */
  outcome: 'healthy' | 'failed' | 'pending';
  message: string;
}

/**
 * With `version`, only that version's fate counts. A pipeline that has just made new clusters needs this, because the
 * Cell stays Healthy on the old ones until it has seen them.
 */
export function standingOf(cell: Cell, version?: string): Standing {
  if (cell.metadata.deletionTimestamp !== undefined) return { outcome: 'failed', message: 'it is being deleted' };

  const staleness = stalenessOf(cell);
  if (staleness !== undefined) return { outcome: 'pending', message: staleness };

  const { phase = 'Unknown', message: detail, stableVersion, desiredVersion, canaryVersion } = cell.status ?? {};
  const message = detail ? `${phase}: ${detail}` : phase;

  if (version !== undefined && ![stableVersion, desiredVersion, canaryVersion].includes(version)) {
    return unwantedStanding(cell, version, message);
  }

  if (phase === 'Healthy' && (version === undefined || version === stableVersion)) {
    return { outcome: 'healthy', message };
  }

  return { outcome: phase === 'Degraded' && !isRetrying(cell) ? 'failed' : 'pending', message };
}

/** Why the status may no longer be true, or undefined if it is up to date. */
export function stalenessOf(cell: Cell): string | undefined {
  const { generation } = cell.metadata;
  const observed = cell.status?.observedGeneration;

  if (observed === undefined) return 'okrad has not reported on it yet';
  if (observed !== generation) return 'okrad has not seen its latest spec yet';

  const request = unansweredRequest(cell);
  return request && `okrad has not answered a request to ${request.action} yet`;
}

/** An annotation that is no request can never be answered, so it does not count. */
export function unansweredRequest(cell: Cell): CellRequest | undefined {
  const request = requestOn(cell);
  return request?.ok && request.value.id !== cell.status?.lastRequest?.id ? request.value : undefined;
}

/** The Cell is not working on `version`: either it has given that version up, or it has yet to see it. */
function unwantedStanding(cell: Cell, version: string, now: string): Standing {
  const last = cell.status?.history?.findLast((entry) => entry.version === version);
  if (last) return { outcome: 'failed', message: `${version} is no longer wanted. ${last.result}: ${last.message}` };

  return { outcome: 'pending', message: `${version} is not the desired version yet. ${now}` };
}

function isRetrying({ status }: Cell): boolean {
  return status?.conditions?.some(({ type, status: truth }) => type === 'Reconciling' && truth === 'True') ?? false;
}
