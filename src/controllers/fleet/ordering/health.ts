// Whether an Application's health is that of what its last sync applied, and whether it is good.

import type { Application } from '../../../api/application.ts';
import { describeResource, resourceKey } from '../../../api/resource.ts';
import { noteIn } from './goal.ts';

/** okra's own engine puts it on every sync that it runs. */
const ENGINE_NOTE = 'okra.mumo.co/id';

/** Times in status are in whole seconds. */
const TICK_MS = 1000;

/**
 * From when a refresh would show what the last sync left, or undefined if the status shows that already. okra writes a
 * sync's end and the new health together. Argo CD writes the end first, and dates each comparison by its start, so one
 * from the very second in which the sync ended may have seen the old workloads.
 */
export function awaitedComparison({ status = {} }: Application): number | undefined {
  const { operationState: state, reconciledAt } = status;
  if (!state || noteIn(state.operation, ENGINE_NOTE) !== undefined) return undefined;

  const end = Date.parse(state.finishedAt ?? state.startedAt);
  return Date.parse(reconciledAt ?? '') > end ? undefined : end + TICK_MS;
}

/** `isAhead`: it is compared with a later commit than the one it runs, and what only that one declares is not missed. */
export function healthProblem({ status = {} }: Application, isAhead: boolean): string | undefined {
  const { health: { status: health = 'Unknown', message } = {}, resources = [], operationState } = status;
  if (health === 'Healthy') return undefined;

  const problem = `its health is ${health}${message ? ` (${message})` : ''}`;
  if (!isAhead || health !== 'Missing') return problem;

  // Missing hides Progressing, so each resource must speak for itself. Argo CD 3 does not store that by default.
  const missing = resources.filter((resource) => resource.health?.status === 'Missing');
  if (missing.length === 0 || missing.length === resources.length) return problem;

  const results = operationState?.syncResult?.resources ?? [];
  const applied = new Set(results.filter((result) => result.status !== 'Pruned').map(resourceKey));

  const ailing = resources.find((resource) =>
    missing.includes(resource)
      ? applied.has(resourceKey(resource))
      : (resource.health?.status ?? 'Healthy') !== 'Healthy',
  );
  return ailing && `the health of ${describeResource(ailing)} is ${ailing.health?.status ?? 'Unknown'}`;
}
