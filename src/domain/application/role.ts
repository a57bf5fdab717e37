// When a resource is applied: its wave, and whether it is a hook. Argo CD's annotations win over Helm's.

import type { Resource } from '../../api/resource.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { listIn } from './options.ts';

const HOOK = 'argocd.argoproj.io/hook';
const DELETE_POLICY = 'argocd.argoproj.io/hook-delete-policy';
const WAVE = 'argocd.argoproj.io/sync-wave';

const HOOK_TYPES = ['PreSync', 'Sync', 'PostSync', 'SyncFail', 'PreDelete', 'PostDelete'] as const;
const DELETE_POLICIES = ['BeforeHookCreation', 'HookSucceeded', 'HookFailed'] as const;

export type HookType = (typeof HOOK_TYPES)[number];
export type DeletePolicy = (typeof DELETE_POLICIES)[number];

/** Helm's other hooks, for tests and rollbacks, never run. */
const HELM_HOOKS = new Map<string, HookType>([
  ['pre-install', 'PreSync'],
  ['pre-upgrade', 'PreSync'],
  ['post-install', 'PostSync'],
  ['post-upgrade', 'PostSync'],
  ['pre-delete', 'PreDelete'],
  ['post-delete', 'PostDelete'],
]);

const HELM_POLICIES = new Map<string, DeletePolicy>([
  ['before-hook-creation', 'BeforeHookCreation'],
  ['hook-succeeded', 'HookSucceeded'],
  ['hook-failed', 'HookFailed'],
]);

export interface Role {
  wave: number;
  /** Undefined for an ordinary resource, and empty for one that is never applied. */
  hookTypes: HookType[] | undefined;
}

export function roleOf(object: Resource): Result<Role> {
  const { annotations = {} } = object.metadata;

  const wave = (annotations[WAVE] ?? annotations['helm.sh/hook-weight'] ?? '0').trim();
  if (!/^[-+]?\d{1,15}$/.test(wave)) return refuse(`its wave ${JSON.stringify(wave)} is not a whole number`);

  const wrong =
    unknownValue(object, HOOK, [...HOOK_TYPES, 'Skip']) ?? unknownValue(object, DELETE_POLICY, DELETE_POLICIES);
  return wrong === undefined ? accept({ wave: Number(wave), hookTypes: hookTypesOf(object) }) : refuse(wrong);
}

export function hookTypesOf(object: Resource): HookType[] | undefined {
  const own = listIn(object, HOOK);
  if (own.length > 0) return HOOK_TYPES.filter((type) => own.includes(type));

  // Helm 2 installed CRDs through a hook. They are ordinary resources.
  const helm = listIn(object, 'helm.sh/hook').filter((name) => name !== 'crd-install');
  return helm.length > 0 ? [...new Set(helm.flatMap((name) => HELM_HOOKS.get(name) ?? []))] : undefined;
}

export function deletePoliciesOf(hook: Resource): DeletePolicy[] {
  const policies = [
    ...DELETE_POLICIES.filter((policy) => listIn(hook, DELETE_POLICY).includes(policy)),
    ...listIn(hook, 'helm.sh/hook-delete-policy').flatMap((name) => HELM_POLICIES.get(name) ?? []),
  ];

  return policies.length > 0 ? policies : ['BeforeHookCreation'];
}

function unknownValue(object: Resource, annotation: string, known: readonly string[]): string | undefined {
  const unknown = listIn(object, annotation).find((value) => !known.includes(value));
  return unknown && `${annotation} has ${JSON.stringify(unknown)}; write one of ${known.join(', ')}`;
}
