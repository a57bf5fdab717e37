// One run of a hook: what is created for it, and what its object in the cluster says about it.

import { HOOK_FINALIZER } from '../../../api/labels.ts';
import { refOf, type Resource } from '../../../api/resource.ts';
import { digestOf } from '../../../base/digest.ts';
import { deletePoliciesOf, type HookType } from '../../../domain/application/role.ts';
import { withMarks } from '../../../domain/application/tracking.ts';
import { marked, type Declared, type Owner } from '../declared.ts';
import type { Found } from '../snapshot.ts';
import { RUN_ANNOTATION, runId, runOf } from './run-id.ts';

/** These run once and end. Any other hook is done as soon as it is healthy. */
const RUNNING_KINDS = ['Job', 'Pod', 'Workflow'];

/** A Job's name becomes a label of its pods. */
const LONGEST_NAME = 63;

export interface Verdict {
  phase: 'Running' | 'Succeeded' | 'Failed';
  message: string;
}

/** The hook as this attempt creates it. A generated name follows from the attempt, so a crash cannot make two. */
export function instanceOf(hook: Declared, type: HookType, attempt: string, scene: Owner): Declared {
  const { generateName = '', finalizers = [], ...metadata } = hook.object.metadata;

  const suffix = `${type.toLowerCase()}-${digestOf([attempt, hook.index])}`;
  const name = metadata.name === '' ? generateName.slice(0, LONGEST_NAME - suffix.length) + suffix : metadata.name;
  const held = RUNNING_KINDS.includes(hook.ref.kind) ? [...finalizers, HOOK_FINALIZER] : finalizers;

  const named = { ...hook.object, metadata: { ...metadata, name, ...(held.length > 0 && { finalizers: held }) } };
  const object = withMarks(marked(named, scene), { annotations: { [RUN_ANNOTATION]: runId(attempt, type) } });

  return { ...hook, object, ref: refOf(object) };
}

export function isHeld({ metadata }: Resource): boolean {
  return metadata.finalizers?.includes(HOOK_FINALIZER) ?? false;
}

export function isCreatedFor({ object }: Declared, live: Resource | undefined): boolean {
  return live !== undefined && runOf(live) === runOf(object);
}

/** Whether an object from an earlier run must go first. Otherwise the hook is applied over it, as Argo CD does. */
export function mustMakeWay({ object }: Declared, live: Resource): boolean {
  return live.metadata.deletionTimestamp !== undefined || deletePoliciesOf(object).includes('BeforeHookCreation');
}

/** Of a hook that has been created, or of a resource that has been applied. */
export function verdictOn({ live, health }: Pick<Found, 'live' | 'health'>): Verdict {
  if (!live) return { phase: 'Failed', message: 'it disappeared before its result was seen' };

  const { status = 'Healthy', message = status } = health ?? {};
  if (status === 'Healthy') return { phase: 'Succeeded', message };
  if (status === 'Degraded') return { phase: 'Failed', message };

  return live.metadata.deletionTimestamp === undefined
    ? { phase: 'Running', message }
    : { phase: 'Failed', message: 'it was deleted before it was done' };
}

/** Whether its delete policy removes it, now that its attempt is over. */
export function isDueForDeletion(hook: Resource, succeeded: boolean, attemptFailed: boolean): boolean {
  const policies = deletePoliciesOf(hook);
  return (succeeded && policies.includes('HookSucceeded')) || (attemptFailed && policies.includes('HookFailed'));
}
