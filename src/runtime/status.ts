// Turns what a controller found into the status and the Event that people see.

import { isDeepStrictEqual } from 'node:util';
import { timestamp, type KubeObject } from '../api/object.ts';
import { commonStatus, type CommonStatus, type Condition, type Report } from '../api/status.ts';
import { shortened } from '../domain/text.ts';
import type { Announcement } from './controller.ts';

/** The reasons that the runtime itself reports. */
export const INVALID_REASON = 'InvalidObject';
export const FAILED_REASON = 'ReconcileFailed';

const MAX_MESSAGE_CHARACTERS = 4096;

const CONDITION_TYPES = [
  ['Ready', 'ready'],
  ['Reconciling', 'reconciling'],
  ['Stalled', 'stalled'],
] as const;

/** The status that `report` gives to the `object` that was reconciled, or undefined if it already has it. */
export function nextStatus(object: KubeObject, report: Report, now: number): CommonStatus | undefined {
  const previous = commonPart(object);
  const { generation } = object.metadata;
  const { phase, reason } = report;
  const message = shortened(report.message, MAX_MESSAGE_CHARACTERS);

  const conditions = CONDITION_TYPES.map(([type, state]): Condition => {
    const status = report.state === state ? 'True' : 'False';
    const earlier = previous.conditions?.find((condition) => condition.type === type && condition.status === status);

    return {
      type,
      status,
      reason,
      message: type === 'Ready' || status === 'True' ? message : '',
      observedGeneration: generation,
      lastTransitionTime: earlier?.lastTransitionTime ?? timestamp(now),
    };
  });

  const status = { ...report.fields, observedGeneration: generation, conditions, phase, reason, message };

  // Compared as it would be stored, where an undefined field is no field.
  const stored: unknown = JSON.parse(JSON.stringify({ ...status, lastSyncTime: previous.lastSyncTime }));
  return isDeepStrictEqual(stored, statusOf(object)) ? undefined : { ...status, lastSyncTime: timestamp(now) };
}

/** The Event for `report`, if it changes the phase or the reason. */
export function transitionOf(object: KubeObject, { state, phase, reason, message }: Report): Announcement | undefined {
  const previous = commonPart(object);
  if (previous.phase === phase && previous.reason === reason) return undefined;

  return { type: state === 'stalled' || reason === FAILED_REASON ? 'Warning' : 'Normal', reason, message };
}

export function sameStatus(one: KubeObject, other: KubeObject): boolean {
  return isDeepStrictEqual(statusOf(one), statusOf(other));
}

/** The kind's own status fields, for a report that has nothing to say about them. */
export function ownFields(object: KubeObject): object {
  return Object.fromEntries(Object.entries(statusOf(object)).filter(([field]) => !(field in commonStatus.shape)));
}

function statusOf(object: KubeObject): object {
  return 'status' in object && typeof object.status === 'object' ? (object.status ?? {}) : {};
}

function commonPart(object: KubeObject): CommonStatus {
  return commonStatus.safeParse(statusOf(object)).data ?? {};
}
