// Carries out one task of a sync. It resolves to no result when it has only made way, and the task is still to be done.

import * as z from 'zod';
import type { Application } from '../../../api/application.ts';
import type { Kind } from '../../../api/kind.ts';
import type { Resource } from '../../../api/resource.ts';
import { sleep } from '../../../base/clock.ts';
import type { Propagation } from '../../../clients/kube/client.ts';
import { isPassing, KubeError } from '../../../clients/kube/errors.ts';
import { neverStarting } from '../../../domain/application/hold.ts';
import type { SyncOptions } from '../../../domain/application/options.ts';
import { trackerOf, withMarks } from '../../../domain/application/tracking.ts';
import { isPresent } from '../snapshot.ts';
import type { Visit } from '../visit.ts';
import { mustMakeWay } from './hooks.ts';
import type { TaskResult } from './results.ts';
import { RUN_ANNOTATION, runId, runOf } from './run-id.ts';
import type { ApplyTask, HookTask, PruneTask, Task } from './steps.ts';
import { removeHook } from './tidy.ts';

/** How the API server says that a field cannot be changed in place. */
const IMMUTABLE = /immutable|may not change|cannot change|may not be changed|Forbidden: (pod )?updates/;

const NO_NAMESPACE = /namespaces "([^"]+)" not found/;

/** Deleting one of these deletes everything under it, so it is never recreated. */
const CONTAINERS = ['Namespace', 'CustomResourceDefinition'];

const SERVED_WITHIN_MS = 30_000;
const LOOK_EVERY_MS = 50;

const recreating = z.object({
  strategy: z.object({ type: z.literal('Recreate'), rollingUpdate: z.null().optional() }),
});

const definitionSpec = z.object({
  group: z.string(),
  names: z.object({ kind: z.string() }),
  versions: z.array(z.object({ name: z.string(), served: z.boolean() })),
});

/** Rejects only with a failure that may pass by itself. */
export async function act(visit: Visit, task: Task, attempt: string): Promise<TaskResult | undefined> {
  // The project may have changed since the sync began, or a kind that was missing may have turned out to be forbidden.
  if (task.type !== 'prune' && task.objection !== undefined) return failure(visit, task, task.objection);

  try {
    switch (task.type) {
      case 'apply':
        return await apply(visit, task, attempt);
      case 'hook':
        return await createHook(visit, task);
      case 'prune':
        return await prune(visit, task);
    }
  } catch (error) {
    if (!(error instanceof KubeError) || isPassing(error)) throw error;

    return failure(visit, task, error);
  } finally {
    visit.surveyor.forget(task.ref);
  }
}

export function failure({ cluster, scene }: Pick<Visit, 'cluster' | 'scene'>, task: Task, error: unknown): TaskResult {
  const { object, file } = task.type === 'prune' ? { object: task.live, file: undefined } : task.declared;
  const message = cluster.problemOf(error, object) + namespaceRemedy(error, scene.app);

  return { phase: 'Failed', status: 'SyncFailed', message: file === undefined ? message : `${file}: ${message}` };
}

/** The sync option creates only the destination's namespace. */
function namespaceRemedy(error: unknown, { spec }: Application): string {
  const missing = error instanceof KubeError ? NO_NAMESPACE.exec(error.message)?.[1] : undefined;
  if (missing === undefined) return '';

  return missing === spec.destination.namespace
    ? '; create the namespace, or add the sync option CreateNamespace=true'
    : '; create the namespace, or declare it among the manifests';
}

export function missingKind({ apiVersion, kind }: Resource): KubeError {
  return new KubeError(`the cluster has no kind ${kind} in ${apiVersion}; install its CRD, or correct apiVersion`, {
    reason: 'KindMissing',
  });
}

/** An apply cannot remove a default, and a Deployment's defaulted `rollingUpdate` rules out the strategy `Recreate`. */
export function isLeftoverStrategy(error: unknown, { kind, spec }: Resource): boolean {
  const isOnlyCause =
    error instanceof KubeError && error.message.includes('is invalid: spec.strategy.rollingUpdate: Forbidden');
  return kind === 'Deployment' && isOnlyCause && recreating.safeParse(spec).success;
}

function isImmutable(error: unknown): boolean {
  return error instanceof KubeError && error.status === 422 && IMMUTABLE.test(error.message);
}

export function mayRecreate({ options, ref }: Task): boolean {
  return options.Force === 'true' && !CONTAINERS.includes(ref.kind);
}

function propagationOf({ PrunePropagationPolicy = 'foreground' }: SyncOptions): Propagation {
  return ({ foreground: 'Foreground', background: 'Background', orphan: 'Orphan' } as const)[PrunePropagationPolicy];
}

async function apply(visit: Visit, task: ApplyTask, attempt: string): Promise<TaskResult | undefined> {
  const { cluster } = visit;
  const { kind, live, options, inSync } = task;
  if (!kind) throw missingKind(task.toApply);

  const applied = (message: string): TaskResult => ({ phase: 'Running', status: 'Synced', message });
  const replaces = options.Replace === 'true';
  const run = runId(attempt, task.phase);

  // Applying what is there already would cost the API server as much as creating it.
  if (inSync && (!replaces || runOf(live) === run)) return applied('unchanged');

  const recreates = replaces && mayRecreate(task);
  if (live && recreates && runOf(live) !== run) return cluster.delete(kind, live, 'Background').then(() => undefined);

  const toApply = neverStarting(task.toApply, live, replaces);
  const object = recreates ? withMarks(toApply, { annotations: { [RUN_ANNOTATION]: run } }) : toApply;
  const how = { lenient: options.Validate === 'false' };

  try {
    await (live && replaces ? cluster.replace(kind, object, live, how) : cluster.apply(kind, object, how));
  } catch (error) {
    if (live && isLeftoverStrategy(error, object)) {
      return cluster
        .patch(kind, live, { spec: { strategy: { type: 'Recreate', rollingUpdate: null } } })
        .then(() => undefined);
    }
    if (!live || !mayRecreate(task) || !isImmutable(error)) throw error;

    return cluster.delete(kind, live, 'Background').then(() => undefined);
  }

  await awaitNewApi(visit, kind, object);
  if (!live) return applied('created');
  return applied(replaces ? 'replaced' : 'configured');
}

async function createHook(visit: Visit, task: HookTask): Promise<TaskResult | undefined> {
  const { cluster, scene, surveyor } = visit;
  const { kind, declared, options } = task;
  if (!kind) throw missingKind(declared.object);

  if (isPresent(task) && mustMakeWay(declared, task.live)) {
    const tracker = trackerOf(task.live, scene.tracking);
    if (tracker !== undefined && !surveyor.isOwn(task.live)) {
      return {
        phase: 'Failed',
        status: 'SyncFailed',
        message: `Application ${tracker} has an object of this name; rename the hook`,
      };
    }

    return removeHook(cluster, task).then(() => undefined);
  }

  await cluster.apply(kind, declared.object, { lenient: options.Validate === 'false' });
  await awaitNewApi(visit, kind, declared.object);
  return { phase: 'Running', message: 'created' };
}

async function prune({ cluster }: Visit, { kind, live, options }: PruneTask): Promise<TaskResult> {
  if (live.metadata.deletionTimestamp === undefined) await cluster.delete(kind, live, propagationOf(options));

  return { phase: 'Succeeded', status: 'Pruned', message: 'pruned' };
}

/** A CRD's objects may be the very next batch. If it is never served, they fail and say so. */
async function awaitNewApi(
  { cluster, context: { clock, signal } }: Visit,
  { kind }: Kind,
  object: Resource,
): Promise<void> {
  if (kind !== 'CustomResourceDefinition' && kind !== 'APIService') return;

  const { group = '', names, versions = [] } = definitionSpec.safeParse(object.spec).data ?? {};
  const deadline = clock.now() + SERVED_WITHIN_MS;

  for (const { name } of versions.filter(({ served }) => served)) {
    const type = { apiVersion: `${group}/${name}`, kind: names?.kind ?? '' };

    while (!(await cluster.kinds.resolve(type)) && clock.now() < deadline && !signal.aborted) {
      await sleep(clock, LOOK_EVERY_MS, signal);
    }
  }

  cluster.noteApiChange();
}
