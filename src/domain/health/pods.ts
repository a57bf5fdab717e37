// The health of a Pod, which may be a server or a task that should end.

import type { Resource } from '../../api/resource.ts';
import { hookTypesOf } from '../application/role.ts';
import { conditionOf, listAt, numberAt, textAt, trueCondition, valueAt } from './fields.ts';
import { HEALTHY, NO_STATUS, progressing, type Checks, type Finding } from './finding.ts';

const IGNORE_RESTART_POLICY = 'argocd.argoproj.io/ignore-restart-policy';

/** Such as `ErrImagePull`, `CreateContainerConfigError` and `CrashLoopBackOff`. */
const STUCK = /^Err|(?:Error|BackOff)$/;

export const POD_CHECKS: Checks = { Pod: pod };

function pod(live: Resource): Finding {
  const phase = textAt(live, 'status', 'phase');
  const message = textAt(live, 'status', 'message');

  // A task that cannot start yet may still succeed, and to call it Degraded would fail its sync.
  const stuck = isServer(live) ? containers(live).find(isStuck) : undefined;
  if (stuck) return degraded(stuck, words(valueAt(stuck, 'state', 'waiting')));

  switch (phase) {
    case '':
      return NO_STATUS;
    case 'Pending':
      return progressing(message || whyPending(live));
    case 'Running':
      return isServer(live) ? runningServer(live) : progressing('it is still running');
    case 'Succeeded':
      return HEALTHY;
    case 'Failed':
      return message ? { status: 'Degraded', message } : failed(live);
    default:
      return { status: 'Unknown', message: message || `its phase is ${phase}` };
  }
}

function isServer(live: Resource): boolean {
  if ((textAt(live, 'spec', 'restartPolicy') || 'Always') === 'Always') return true;

  return live.metadata.annotations?.[IGNORE_RESTART_POLICY] === 'true' && hookTypesOf(live) === undefined;
}

function runningServer(live: Resource): Finding {
  if (trueCondition(live, 'Ready')) return HEALTHY;

  const restarted = containers(live).find((container) => valueAt(container, 'lastState', 'terminated'));
  return restarted
    ? degraded(restarted, `it is not ready, and last ${ending(valueAt(restarted, 'lastState', 'terminated'))}`)
    : progressing('it is not ready');
}

function whyPending(live: Resource): string {
  const waiting = allContainers(live).find(isStuck);
  if (waiting) return words(valueAt(waiting, 'state', 'waiting'));

  return conditionOf(live, 'PodScheduled')?.message || 'it has not started';
}

function failed(live: Resource): Finding {
  const culprit = allContainers(live).find((container) => numberAt(container, 'state', 'terminated', 'exitCode'));

  return culprit
    ? degraded(culprit, `it ${ending(valueAt(culprit, 'state', 'terminated'))}`)
    : { status: 'Degraded', message: 'it failed' };
}

function degraded(container: unknown, cause: string): Finding {
  return { status: 'Degraded', message: `container ${textAt(container, 'name')}: ${cause}` };
}

function ending(terminated: unknown): string {
  const exit = `exited with code ${numberAt(terminated, 'exitCode') ?? 0}`;
  const detail = words(terminated);

  return detail ? `${exit} (${detail})` : exit;
}

function words(state: unknown): string {
  return [textAt(state, 'reason'), textAt(state, 'message')].filter(Boolean).join(': ');
}

function isStuck(container: unknown): boolean {
  return STUCK.test(textAt(container, 'state', 'waiting', 'reason'));
}

function containers(live: Resource): unknown[] {
  return listAt(live, 'status', 'containerStatuses');
}

function allContainers(live: Resource): unknown[] {
  return [...listAt(live, 'status', 'initContainerStatuses'), ...containers(live)];
}
