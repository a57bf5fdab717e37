// Checks a sync before it changes anything, so that a broken manifest leaves nothing half applied and prunes nothing.

import type { Resource } from '../../../api/resource.ts';
import { isPassing, KubeError } from '../../../clients/kube/errors.ts';
import { isDefinitionOf } from '../declared.ts';
import type { Visit } from '../visit.ts';
import { failure, isLeftoverStrategy, mayRecreate, missingKind } from './act.ts';
import type { TaskResult } from './results.ts';
import type { ApplyTask, HookTask, Task } from './steps.ts';

/** What is wrong with the manifest itself. A webhook's or a quota's refusal may end once earlier tasks are done. */
const MALFORMED = /failed to create typed patch object|strict decoding error|cannot be handled as/;
const DEPENDS_ON_OTHERS = /already allocated|admission webhook|ValidatingAdmissionPolicy/;

export async function preflight(visit: Visit, tasks: Task[], isDryRun: boolean): Promise<[Task, TaskResult][]> {
  const changing = tasks.filter((task) => task.type !== 'apply' || !task.inSync);
  const written = tasks.filter((task) => task.type !== 'prune');
  const definitions = written.filter((task) => changing.includes(task) && task.ref.kind === 'CustomResourceDefinition');

  // A trial costs the API server as much as the change. A single change is its own, and a first sync has nothing to harm.
  const canHalfFail = changing.length > 1 && tasks.some(({ type, live }) => type === 'hook' || live !== undefined);

  const failures = await Promise.all(
    written.map(async (task): Promise<[Task, TaskResult][]> => {
      try {
        const awaitsDefinition = definitions.some(({ declared }) => isDefinitionOf(declared.object, task.ref));
        checkAllowed(task, awaitsDefinition);

        const isWorthTrying = (canHalfFail || isDryRun || (task.live && mayRecreate(task))) && !awaitsDefinition;
        if (isWorthTrying) await tryOut(visit, task, isDryRun);
        return [];
      } catch (error) {
        if (!(error instanceof KubeError) || isPassing(error)) throw error;
        return [[task, failure(visit, task, error)]];
      }
    }),
  );

  return failures.flat();
}

/** What the task would do. */
export function dryRunResult(task: Task, prunes: boolean): TaskResult {
  if (task.type === 'prune') {
    return prunes && task.options.Prune !== 'false'
      ? { phase: 'Succeeded', status: 'Pruned', message: 'pruned (dry run)' }
      : { phase: 'Succeeded', status: 'PruneSkipped', message: 'ignored (requires pruning)' };
  }

  const change = task.type === 'apply' && task.live ? (task.inSync ? 'unchanged' : 'configured') : 'created';
  return { phase: 'Succeeded', status: 'Synced', message: `${change} (dry run)` };
}

function checkAllowed(task: ApplyTask | HookTask, awaitsDefinition: boolean): void {
  const { objection, options, kind, declared } = task;
  if (objection !== undefined) throw new KubeError(objection, { reason: 'NotPermitted' });

  if (task.type === 'apply' && task.sharedWith !== undefined && options.FailOnSharedResource === 'true') {
    throw new KubeError(`it is part of Application ${task.sharedWith} too, and FailOnSharedResource is set`, {
      reason: 'Shared',
    });
  }
  if (!kind && !awaitsDefinition && options.SkipDryRunOnMissingResource !== 'true') throw missingKind(declared.object);
}

async function tryOut(visit: Visit, task: ApplyTask | HookTask, isDryRun: boolean): Promise<void> {
  const { live } = task;
  if ((task.type === 'apply' && task.inSync) || live?.metadata.deletionTimestamp !== undefined) return;

  const object = task.type === 'apply' ? task.toApply : task.declared.object;
  let refusal = await refusalOf(visit, task, object);

  // What will be deleted first is not held to the old object. But it must be fit to create, or it would only be lost.
  if (refusal?.status === 422 && live && (task.type === 'hook' || mayRecreate(task))) {
    const name = `${object.metadata.name.slice(0, 30)}-okra-trial`;
    refusal = await refusalOf(visit, task, { ...object, metadata: { ...object.metadata, name } });
    if (refusal?.message.includes('metadata.name')) return;
  }
  if (!refusal || isLeftoverStrategy(refusal, object)) return;

  const isCertain =
    MALFORMED.test(refusal.message) || (refusal.status === 422 && !DEPENDS_ON_OTHERS.test(refusal.message));
  if (isCertain || (isDryRun && refusal.status !== 404)) throw refusal;
}

async function refusalOf(
  { cluster }: Visit,
  { kind, options, live }: Task,
  object: Resource,
): Promise<KubeError | undefined> {
  const how = { dryRun: true, lenient: options.Validate === 'false' };
  const replaces = options.Replace === 'true' && live?.metadata.name === object.metadata.name;

  try {
    if (kind) await (replaces ? cluster.replace(kind, object, live, how) : cluster.apply(kind, object, how));
    return undefined;
  } catch (error) {
    if (!(error instanceof KubeError) || isPassing(error)) throw error;
    return error;
  }
}
