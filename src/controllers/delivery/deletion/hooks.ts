// Runs an Application's PreDelete or PostDelete hooks, wave by wave.

import { HOOK_FINALIZER } from '../../../api/labels.ts';
import { describeResource } from '../../../api/resource.ts';
import { digestOf } from '../../../base/digest.ts';
import { hookTypesOf } from '../../../domain/application/role.ts';
import { withMarks } from '../../../domain/application/tracking.ts';
import type { Declared } from '../declared.ts';
import { resourceObjection } from '../permission.ts';
import { isPresent, type Present } from '../snapshot.ts';
import { act } from '../sync/act.ts';
import { instanceOf, isCreatedFor, isDueForDeletion, verdictOn, type Verdict } from '../sync/hooks.ts';
import { runId, runOf } from '../sync/run-id.ts';
import { inSteps, optionsFor, type HookTask } from '../sync/steps.ts';
import { releaseHook, removeHook } from '../sync/tidy.ts';
import type { Visit } from '../visit.ts';
import type { DeleteHookType } from './finalizers.ts';

/** The `contentKey` of the sources that a hook came from. One that has failed runs again when they change. */
const CONTENT_ANNOTATION = 'okra.mumo.co/content';

/** A hook that fails and deletes itself would otherwise run again as fast as it can fail. */
const RERUN_AFTER_MS = 30_000;

/** Resolves to undefined once all have succeeded. */
export async function runDeleteHooks(
  visit: Visit,
  type: DeleteHookType,
  declared: Declared[],
  contentKey: string,
): Promise<Verdict | undefined> {
  const tasks = await Promise.all(
    declared.filter(({ hookTypes }) => hookTypes?.includes(type)).map((hook) => taskFor(visit, hook, type, contentKey)),
  );

  for (const step of inSteps(tasks)) {
    const open: Verdict[] = [];

    for (const task of step.filter((each) => each.type === 'hook')) {
      const { phase, message } = await runHook(visit, task);
      if (phase !== 'Succeeded') {
        open.push({ phase, message: `${type} hook ${describeResource(task.ref)}: ${message}` });
      }
    }

    if (open.length > 0) return open.find(({ phase }) => phase === 'Failed') ?? open[0];
  }

  return undefined;
}

/** Nothing is left to keep a PreDelete hook for. A PostDelete hook outlives the Application unless its policy says not. */
export async function cleanUpDeleteHooks({ cluster }: Visit, type: DeleteHookType, hooks: Present[]): Promise<void> {
  for (const hook of hooks.filter(({ live }) => isDeleteHook(live, type))) {
    const goes = type === 'PreDelete' || isDueForDeletion(hook.live, true, false);
    await (goes ? removeHook(cluster, hook) : releaseHook(cluster, hook));
  }
}

export function isDeleteHook(live: Present['live'], type: DeleteHookType): boolean {
  return hookTypesOf(live)?.includes(type) === true && runOf(live)?.endsWith(runId('', type)) === true;
}

async function taskFor(
  { scene, cluster, surveyor }: Visit,
  hook: Declared,
  type: DeleteHookType,
  contentKey: string,
): Promise<HookTask> {
  const instance = instanceOf(hook, type, digestOf([scene.app.metadata.uid]), scene);
  const declared = {
    ...instance,
    object: withMarks(instance.object, { annotations: { [CONTENT_ANNOTATION]: contentKey } }),
  };
  const objection = resourceObjection(declared.ref, scene, cluster);
  const found = await surveyor.find(objection === undefined ? hook.kind : undefined, declared.ref);

  return {
    ...found,
    type: 'hook',
    phase: 'Sync',
    wave: hook.wave,
    declared,
    objection,
    options: optionsFor(hook.object, {}),
  };
}

async function runHook(visit: Visit, task: HookTask): Promise<Verdict> {
  if (task.objection !== undefined) return { phase: 'Failed', message: task.objection };

  if (isPresent(task) && isCreatedFor(task.declared, task.live)) {
    const verdict = verdictOn(task);
    const { deletionTimestamp, creationTimestamp } = task.live.metadata;

    const isDismissed =
      deletionTimestamp !== undefined &&
      visit.context.clock.now() > Date.parse(creationTimestamp ?? '') + RERUN_AFTER_MS;
    const isMended =
      task.live.metadata.annotations?.[CONTENT_ANNOTATION] !==
      task.declared.object.metadata.annotations?.[CONTENT_ANNOTATION];

    if (verdict.phase === 'Failed' && (isDismissed || isMended)) await removeHook(visit.cluster, task);
    return verdict;
  }

  const { deletionTimestamp, finalizers = [] } = task.live?.metadata ?? {};
  if (deletionTimestamp !== undefined && !finalizers.includes(HOOK_FINALIZER)) {
    return { phase: 'Running', message: 'an earlier run is being deleted' };
  }

  // One that a sync ran under this name must go, whatever its policy.
  if (isPresent(task) && visit.surveyor.isOwn(task.live)) {
    await removeHook(visit.cluster, task);
    return { phase: 'Running', message: 'an earlier run is being deleted' };
  }

  return (await act(visit, task, '')) ?? { phase: 'Running', message: 'an object of its name is being deleted' };
}
