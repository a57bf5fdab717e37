// Chooses who delivers Applications: okra, or an Argo CD that is already there.

import { applicationKind } from '../api/application.ts';
import { deploymentKind, statefulSetKind } from '../api/core.ts';
import { crdKind, crdName } from '../api/crd.ts';
import { keyOf } from '../api/object.ts';
import type { Reader } from '../clients/kube/access.ts';
import { isForbidden } from '../clients/kube/errors.ts';
import { isOurCopy } from '../operations/install.ts';
import type { Access } from '../runtime/controller.ts';

export type DeliveryFlag = 'auto' | 'builtin' | 'external';

export interface DeliveryEngine {
  mode: 'builtin' | 'external';
  why: string;
}

const WORKLOADS = [statefulSetKind, deploymentKind];

export const DELIVERY_ACCESS: Access[] = [
  { kind: crdKind, verbs: ['get'] },
  ...WORKLOADS.map((kind): Access => ({ kind, verbs: ['list'] })),
];

/** Argo CD's manifests and its chart put this label on its controller. */
const ARGO_CONTROLLER = { matchLabels: { 'app.kubernetes.io/name': 'argocd-application-controller' } };

export async function chooseDeliveryEngine(cluster: Reader, flag: DeliveryFlag): Promise<DeliveryEngine> {
  if (flag !== 'auto') return { mode: flag, why: `--delivery is ${flag}` };

  const name = crdName(applicationKind);
  const crd = await cluster.get(crdKind, { name });

  if (crd === undefined) return { mode: 'external', why: `the CRD ${name} is missing; run "okra install" and restart` };
  if (!isOurCopy(crd)) {
    return {
      mode: 'external',
      why: `the CRD ${name} is not okra's; if nothing delivers Applications, pass --delivery=builtin`,
    };
  }

  try {
    const listings = await Promise.all(WORKLOADS.map((kind) => cluster.list(kind, { selector: ARGO_CONTROLLER })));
    const [argo] = listings.flatMap(({ items }) => items);

    return argo
      ? { mode: 'external', why: `Argo CD runs as ${keyOf(argo.metadata)}` }
      : { mode: 'builtin', why: 'Argo CD is not installed' };
  } catch (error) {
    if (!isForbidden(error)) throw error;

    const remedy = 'let okrad list StatefulSets and Deployments, or pass --delivery=builtin';
    return { mode: 'external', why: `cannot tell whether Argo CD is installed; ${remedy}` };
  }
}
