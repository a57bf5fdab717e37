// Orders the work of a sync: by phase, then wave, then kind, then name.

import type { Operation } from '../../../api/application-operation.ts';
import { resourceKey, type Resource, type ResourceRef } from '../../../api/resource.ts';
import { tierOf } from '../../../domain/application/kind-order.ts';
import { optionsOf, type SyncOptions } from '../../../domain/application/options.ts';
import { roleOf } from '../../../domain/application/role.ts';
import type { Declared } from '../declared.ts';
import type { Found, Item, Present } from '../snapshot.ts';

export const PHASES = ['PreSync', 'Sync', 'PostSync', 'SyncFail'] as const;

type Phase = (typeof PHASES)[number];

interface Common {
  phase: Phase;
  wave: number;
  options: SyncOptions;
}

export type ApplyTask = Common & Item & { type: 'apply' };
export type PruneTask = Common & Present & { type: 'prune' };

/** `declared` is the instance for this attempt. */
export type HookTask = Common & Found & { type: 'hook'; declared: Declared; objection: string | undefined };

export type Task = ApplyTask | PruneTask | HookTask;

/** The tasks of one phase and wave. The next step begins when all of them are healthy. */
export type Step = Task[];

export function applyTask(item: Item, defaults: SyncOptions): ApplyTask {
  const { object, wave } = item.declared;
  return { ...item, type: 'apply', phase: 'Sync', wave, options: optionsFor(object, defaults) };
}

/** What was applied last is pruned first, so the waves are mirrored. `allWaves` also has those that are pruned already. */
export function pruneTasks(extraneous: Present[], allWaves: Set<number>, defaults: SyncOptions): PruneTask[] {
  const waves = [...allWaves].sort((left, right) => left - right);

  return extraneous.map((found) => ({
    ...found,
    type: 'prune',
    phase: 'Sync',
    wave: waves.at(-1 - waves.indexOf(waveOf(found.live))) ?? 0,
    options: optionsFor(found.live, defaults),
  }));
}

export function waveOf(live: Resource): number {
  const role = roleOf(live);
  return role.ok ? role.value.wave : 0;
}

/** Options that cannot be read may have been meant to keep the object. */
export function optionsFor(object: Resource, defaults: SyncOptions): SyncOptions {
  const options = optionsOf(object, defaults);
  return options.ok ? options.value : { ...defaults, Prune: 'false', Delete: 'false' };
}

export function isSelected({ sync }: Operation, ref: ResourceRef): boolean {
  const { resources = [] } = sync ?? {};

  return (
    resources.length === 0 ||
    resources.some(
      ({ namespace, ...chosen }) =>
        resourceKey({ ...chosen, namespace: namespace?.length ? namespace : ref.namespace }) === resourceKey(ref),
    )
  );
}

export function inSteps(tasks: Task[]): Step[] {
  const placed = withNamespacesFirst(tasks).map((task) => ({ task, place: placeOf(task) }));
  const steps = new Map<string, Step>();

  placed.sort((left, right) => compare(left.place, right.place) || compareInStep(left.task, right.task));
  for (const { task, place } of placed) {
    const step = steps.get(place.join()) ?? [];
    steps.set(place.join(), step);
    step.push(task);
  }

  return [...steps.values()];
}

function placeOf({ type, phase, wave, options }: Task): number[] {
  return [PHASES.indexOf(phase), Number(type === 'prune' && options.PruneLast === 'true'), wave];
}

/** Pruning comes first, to free the ports and host names that a renamed resource needs. */
export function batchOf({ type, ref }: Task): number {
  return type === 'prune' ? -1 : tierOf(ref.kind);
}

function compareInStep(left: Task, right: Task): number {
  return batchOf(left) - batchOf(right) || (resourceKey(left.ref) < resourceKey(right.ref) ? -1 : 1);
}

function compare(left: number[], right: number[]): number {
  return left.map((value, index) => value - (right[index] ?? 0)).find((difference) => difference !== 0) ?? 0;
}

/** A namespace is applied no later than the first thing in it, such as a PreSync hook. */
function withNamespacesFirst(tasks: Task[]): Task[] {
  return tasks.map((task) => {
    if (task.type !== 'apply' || task.ref.kind !== 'Namespace' || task.ref.group !== '') return task;

    const { phase, wave } = tasks
      .filter(({ type, ref }) => type !== 'prune' && ref.namespace === task.ref.name)
      .reduce((first, other) => (compare(placeOf(other), placeOf(first)) < 0 ? other : first), task);

    return { ...task, phase, wave };
  });
}
