// Lets go of hooks whose results are stored, and deletes those whose policy says so. Any pass can do it, so a crash skips none.

import { isUnderWay, type OperationState } from '../../../api/application-operation.ts';
import { HOOK_FINALIZER } from '../../../api/labels.ts';
import { resourceKey } from '../../../api/resource.ts';
import { isNotFound } from '../../../clients/kube/errors.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Present } from '../snapshot.ts';
import { isDueForDeletion } from './hooks.ts';
import { retryAt, TERMINATED } from './lifecycle.ts';
import { attemptId, runId, runOf } from './run-id.ts';

type Hook = Pick<Present, 'kind' | 'live'>;

/** `state` must be the stored one. */
export async function tidyHooks(cluster: Cluster, hooks: Present[], state: OperationState | undefined): Promise<void> {
  const isOver = !isUnderWay(state) || (state && retryAt(state)) !== undefined;

  await Promise.all(
    hooks.map(async (hook) => {
      const run = runOf(hook.live) ?? '';
      const result = state?.syncResult?.resources?.find(
        (each) => resourceKey(each) === resourceKey(hook.ref) && run.endsWith(runId('', each.syncPhase ?? '')),
      );

      const isOpen = result === undefined || result.hookPhase === 'Running';
      if (state && !isOver && isOpen && run.startsWith(attemptId(state))) return;

      const isDue =
        result !== undefined &&
        !state?.operation.sync?.dryRun &&
        (result.message === TERMINATED ||
          isDueForDeletion(hook.live, result.hookPhase === 'Succeeded', state?.phase !== 'Succeeded'));

      await (isOver && isDue ? removeHook(cluster, hook) : releaseHook(cluster, hook));
    }),
  );
}

export async function removeHook(cluster: Cluster, hook: Hook): Promise<void> {
  await releaseHook(cluster, hook);
  if (hook.live.metadata.deletionTimestamp === undefined) await cluster.delete(hook.kind, hook.live, 'Background');
}

export async function releaseHook(cluster: Cluster, { kind, live }: Hook): Promise<void> {
  const { finalizers = [] } = live.metadata;
  if (!finalizers.includes(HOOK_FINALIZER)) return;

  try {
    await cluster.patch(kind, live, { metadata: { finalizers: finalizers.filter((name) => name !== HOOK_FINALIZER) } });
  } catch (error) {
    if (!isNotFound(error)) throw error;
  }
}
