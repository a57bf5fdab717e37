// Puts okra's CRDs into a cluster, without disturbing those that belong to Argo.

import { CUSTOM_KINDS } from '../api/catalog.ts';
import { crdKind, crdName, crdOf, isEstablished, isManagedByOkra, isOwnKind, type Crd } from '../api/crd.ts';
import type { CustomKind } from '../api/kind.ts';
import { sleep, systemClock } from '../base/clock.ts';
import type { Reader, Writer } from '../clients/kube/access.ts';
import { formatDuration } from '../lang/duration.ts';

export interface Installed {
  name: string;
  /** `kept`: another project installed this CRD, and okra works with it as it is. */
  outcome: 'created' | 'updated' | 'unchanged' | 'kept';
}

const ESTABLISH_TIMEOUT_MS = 60_000;
const POLL_MS = 100;

/** The generator of Argo's CRDs signs its work with this annotation. */
const UPSTREAM_ANNOTATION = 'controller-gen.kubebuilder.io/version';

/** Resolves once the API server serves every kind. */
export async function installCrds(client: Reader & Writer): Promise<Installed[]> {
  const installed: Installed[] = [];
  for (const kind of CUSTOM_KINDS) installed.push({ name: crdName(kind), outcome: await install(client, kind) });

  const deadline = systemClock.now() + ESTABLISH_TIMEOUT_MS;
  for (const { name } of installed) await waitUntilEstablished(client, name, deadline);

  return installed;
}

async function install(client: Reader & Writer, kind: CustomKind): Promise<Installed['outcome']> {
  const name = crdName(kind);
  const existing = await client.get(crdKind, { name });

  if (existing?.metadata.deletionTimestamp !== undefined) {
    throw new Error(`CRD ${name} is being deleted; remove its objects' finalizers or wait, then install again`);
  }
  if (existing && !isOwnKind(kind) && !isOurCopy(existing)) return 'kept';

  const stored = await client.apply(crdKind, crdOf(kind));

  if (!existing) return 'created';
  return stored.metadata.generation === existing.metadata.generation ? 'unchanged' : 'updated';
}

/** Applying Argo's manifests over our copy replaces the schema but leaves our label, so the label is not enough. */
export function isOurCopy(crd: Crd): boolean {
  return isManagedByOkra(crd) && crd.metadata.annotations?.[UPSTREAM_ANNOTATION] === undefined;
}

async function waitUntilEstablished(client: Reader, name: string, deadline: number): Promise<void> {
  for (;;) {
    const crd = await client.get(crdKind, { name });
    if (!crd) throw new Error(`CRD ${name} was deleted while it was being installed; install again`);
    if (isEstablished(crd)) return;

    const clash = crd.status?.conditions?.find(({ type, status }) => type === 'NamesAccepted' && status === 'False');
    if (clash) {
      throw new Error(`CRD ${name} cannot be served: ${clash.message ?? 'its names are taken'} by another CRD`);
    }

    if (systemClock.now() >= deadline) {
      const limit = formatDuration(ESTABLISH_TIMEOUT_MS);
      throw new Error(`CRD ${name} is not established after ${limit}; see \`kubectl describe crd ${name}\``);
    }

    await sleep(systemClock, POLL_MS);
  }
}
