// What has become of each task of an attempt, as `status.operationState.syncResult.resources` has it.

import type { ResourceResult } from '../../../api/application-operation.ts';
import { resourceKey } from '../../../api/resource.ts';
import type { Verdict } from './hooks.ts';
import type { Task } from './steps.ts';

export interface TaskResult extends Verdict {
  /** Absent for a hook that was created. */
  status?: 'Synced' | 'SyncFailed' | 'Pruned' | 'PruneSkipped' | undefined;
}

/** An Application must stay well under etcd's limit, however much a webhook has to say. */
const LONGEST_MESSAGE = 1000;

export class Results {
  readonly #byTask: Map<string, ResourceResult>;

  constructor(stored: ResourceResult[] = []) {
    this.#byTask = new Map(stored.map((result) => [`${result.syncPhase ?? ''} ${resourceKey(result)}`, result]));
  }

  get all(): ResourceResult[] {
    return [...this.#byTask.values()];
  }

  of(task: Task): ResourceResult | undefined {
    return this.#byTask.get(keyOf(task));
  }

  record(task: Task, { phase, status, message }: TaskResult): void {
    const { apiVersion } = task.type === 'prune' ? task.live : task.declared.object;
    const earlier = this.of(task);

    this.#byTask.set(keyOf(task), {
      ...task.ref,
      version: apiVersion.slice(apiVersion.indexOf('/') + 1),
      status: status ?? earlier?.status,
      message: message.slice(0, LONGEST_MESSAGE),
      hookType: task.type === 'hook' ? task.phase : undefined,
      hookPhase: phase,
      syncPhase: task.phase,
    });
  }
}

export function hasFailed(result: ResourceResult | undefined): boolean {
  return result?.hookPhase === 'Failed' || result?.hookPhase === 'Error' || result?.status === 'SyncFailed';
}

function keyOf({ phase, ref }: Task): string {
  return `${phase} ${resourceKey(ref)}`;
}
