// What a health check is, and what it gives.

import type { Health } from '../../api/application.ts';
import type { Resource } from '../../api/resource.ts';
import { textAt, type Condition } from './fields.ts';

export interface Finding extends Health {
  /** The generation that the deciding condition describes. */
  observedGeneration?: number | undefined;
}

export type Check = (live: Resource) => Finding | undefined;

/** By `group/Kind`, or the kind alone in the core group. */
export type Checks = Record<string, Check>;

export const HEALTHY: Finding = { status: 'Healthy' };

export function progressing(message: string): Finding {
  return { status: 'Progressing', message };
}

export const NO_STATUS = progressing('waiting for its controller to report');

export function decidedBy({ message, observedGeneration }: Condition, status: Health['status']): Finding {
  return { status, message, observedGeneration };
}

/** A check that looks `status.phase` up. */
export function byPhase(phases: Record<string, Health['status']>): (live: Resource) => Finding {
  const statuses = new Map(Object.entries(phases));

  return (live) => {
    const phase = textAt(live, 'status', 'phase');
    if (phase === '') return NO_STATUS;

    const status = statuses.get(phase);
    if (status === undefined) return { status: 'Unknown', message: `okra does not know its phase, ${phase}` };

    return {
      status,
      message: textAt(live, 'status', 'message') || (status === 'Healthy' ? '' : `its phase is ${phase}`),
    };
  };
}
