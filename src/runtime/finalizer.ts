// Puts okra's finalizer on an object, or takes it off.

import type { Kind } from '../api/kind.ts';
import { FINALIZER } from '../api/labels.ts';
import type { KubeObject } from '../api/object.ts';
import type { Writer } from '../clients/kube/access.ts';

export async function setFinalizer(
  kind: Kind,
  { metadata }: KubeObject,
  wanted: boolean,
  write: Writer,
): Promise<void> {
  const { finalizers = [] } = metadata;
  if (wanted === finalizers.includes(FINALIZER)) return;

  const others = finalizers.filter((finalizer) => finalizer !== FINALIZER);
  await write.patch(kind, metadata, { metadata: { finalizers: wanted ? [...others, FINALIZER] : others } });
}

/** mumoshu/okra put it on objects that leave nothing to clean up, and they could never be deleted with it. */
export function dropInheritedFinalizer(kind: Kind, object: KubeObject, write: Writer): Promise<void> {
  return setFinalizer(kind, object, false, write);
}
