// Kubernetes' Lease, by which replicas of okrad agree on a leader.

import * as z from 'zod';
import type { Kind } from './kind.ts';
import { MANAGED_BY_LABEL, MANAGED_BY_OKRA, WATCHED_NAMESPACES_ANNOTATION } from './labels.ts';
import { kubeObject } from './object.ts';

const schema = kubeObject.extend({
  spec: z
    .object({
      holderIdentity: z.string().optional(),
      leaseDurationSeconds: z.int().optional(),
      acquireTime: z.string().nullish(),
      renewTime: z.string().nullish(),
      leaseTransitions: z.int().optional(),
    })
    .optional(),
});

export type Lease = z.infer<typeof schema>;

export const leaseKind: Kind<Lease> = {
  apiVersion: 'coordination.k8s.io/v1',
  kind: 'Lease',
  plural: 'leases',
  namespaced: true,
  statusSubresource: false,
  schema,
};

export const LEASE_LABELS = { [MANAGED_BY_LABEL]: MANAGED_BY_OKRA };

const EVERY_NAMESPACE = '*';

export function scopeAnnotations(namespaces: string[] = [EVERY_NAMESPACE]): Record<string, string> {
  return { [WATCHED_NAMESPACES_ANNOTATION]: namespaces.join(',') };
}

/** Whether its holder works in `namespace`. One that does not say may work anywhere. */
export function covers({ metadata }: Lease, namespace: string): boolean {
  const scope = metadata.annotations?.[WATCHED_NAMESPACES_ANNOTATION] ?? EVERY_NAMESPACE;
  return scope === EVERY_NAMESPACE || scope.split(',').includes(namespace);
}

/** The default, with which daemons that watch different namespaces do not compete. */
export function leaseName(watchedNamespace: string | undefined): string {
  return watchedNamespace === undefined ? 'okra' : `okra-${watchedNamespace}`;
}

/** Undefined when it is free. Other programs free a Lease with an empty name. */
export function holderOf(lease: Lease | undefined): string | undefined {
  const holder = lease?.spec?.holderIdentity;
  return holder === '' ? undefined : holder;
}

/** The API server takes a Lease's times only with six fractional digits. */
export function microTime(ms: number): string {
  return new Date(ms).toISOString().replace('Z', '000Z');
}
