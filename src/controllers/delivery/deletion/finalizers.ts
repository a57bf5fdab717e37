// The finalizers of an Application. While it is being deleted, those that remain say which stages are still to come.

import { isCascade } from '../../../api/application.ts';
import { FINALIZER } from '../../../api/labels.ts';
import type { Role } from '../../../domain/application/role.ts';

export const DELETE_HOOK_TYPES = ['PreDelete', 'PostDelete'] as const;

export type DeleteHookType = (typeof DELETE_HOOK_TYPES)[number];

/** Argo CD's names. */
const RUN = {
  PreDelete: 'pre-delete-finalizer.argocd.argoproj.io',
  PostDelete: 'post-delete-finalizer.argocd.argoproj.io',
};

/** Held until the hooks have run. */
export function runFinalizer(type: DeleteHookType): string {
  return RUN[type];
}

/** Held until the hooks have been let go of, which must wait until it is stored that they ran. */
export function cleanupFinalizer(type: DeleteHookType): string {
  return `${RUN[type]}/cleanup`;
}

export function isOurs(finalizer: string): boolean {
  return isCascade(finalizer) || finalizer === FINALIZER || isForDeleteHooks(finalizer);
}

/** An Application that holds a hook must outlive that hold, or nobody would be left to release it. */
export function whileHolding(present: string[], isHolding: boolean): string[] {
  return isHolding ? [...new Set([...present, FINALIZER])] : present.filter((finalizer) => finalizer !== FINALIZER);
}

/** Delete hooks go with the resources: they do not run when the workloads are meant to stay. */
export function wantedFinalizers(present: string[], hooks: Role[]): string[] {
  const needed = DELETE_HOOK_TYPES.filter(
    (type) => present.some(isCascade) && hooks.some(({ hookTypes }) => hookTypes?.includes(type)),
  );
  const wanted = needed.flatMap((type) => [runFinalizer(type), cleanupFinalizer(type)]);

  const kept = present.filter((finalizer) => !isForDeleteHooks(finalizer) || wanted.includes(finalizer));
  return [...new Set([...kept, ...wanted])];
}

export function isForDeleteHooks(finalizer: string): boolean {
  return Object.values(RUN).some((name) => finalizer.startsWith(name));
}
