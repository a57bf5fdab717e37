// `CreateNamespace=true`. The namespace is not tracked, so neither pruning nor deleting the Application removes it.

import { typeOf } from '../../../api/kind.ts';
import { namespaceKind } from '../../../api/namespace.ts';
import { refOf } from '../../../api/resource.ts';
import { isPassing, KubeError } from '../../../clients/kube/errors.ts';
import { resourceObjection } from '../permission.ts';
import type { Snapshot } from '../snapshot.ts';
import type { Visit } from '../visit.ts';

/** Apart from the manager of declared fields, so that neither removes the other's labels. */
const FIELD_MANAGER = 'okra-namespace';

/** Resolves to why it could not be done. */
export async function ensureNamespace({ scene, cluster }: Visit, { items }: Snapshot): Promise<string | undefined> {
  const { destination, syncPolicy } = scene.app.spec;
  const { labels, annotations } = syncPolicy?.managedNamespaceMetadata ?? {};

  const object = { ...typeOf(namespaceKind), metadata: { name: destination.namespace ?? '', labels, annotations } };
  const ref = refOf(object);
  if (ref.name === '' || items.some((item) => item.ref.kind === ref.kind && item.ref.name === ref.name)) {
    return undefined;
  }

  try {
    const live = await cluster.get(namespaceKind, ref);
    const hadMetadata = live?.metadata.managedFields?.some(({ manager }) => manager === FIELD_MANAGER);
    if (live && !labels && !annotations && !hadMetadata) return undefined;

    const objection = resourceObjection(ref, scene, cluster);
    if (objection !== undefined) return `Namespace ${ref.name}: ${objection}`;

    await cluster.apply(namespaceKind, object, { lenient: false, fieldManager: FIELD_MANAGER });
    return undefined;
  } catch (error) {
    if (!(error instanceof KubeError) || isPassing(error)) throw error;
    return cluster.problemOf(error);
  }
}
