// How a ClusterSet owns the Secret of a cluster in use. The garbage collector deletes whatever names a deleted owner,
// and in a foreground deletion no finalizer delays that. So such a Secret names its set in an annotation instead.

import { KEPT_BY_ANNOTATION, keeperOf } from '../../../api/cluster-secret.ts';
import type { Secret } from '../../../api/core.ts';
import { controlledBy, isControlledBy, type KubeObject } from '../../../api/object.ts';
import { dutiesOf } from '../../../domain/cluster-duties.ts';
import type { Change } from '../changes.ts';

/** Shows each kept Secret as controlled by its keeper. One that another set keeps only while it goes can be adopted. */
export function withKeepers(set: KubeObject, neighbours: KubeObject[], secrets: Secret[]): Secret[] {
  const keepers = [set, ...neighbours.filter(({ metadata }) => !metadata.deletionTimestamp)];

  return secrets.map((secret) => {
    const keeper = keepers.find(({ metadata }) => metadata.name === keeperOf(secret));
    if (!keeper) return secret;

    const ownerReferences = [...(secret.metadata.ownerReferences ?? []), controlledBy(keeper)];
    return { ...secret, metadata: { ...secret.metadata, ownerReferences } };
  });
}

/** Whether the set must outlive its deletion, to look after a Secret. `secrets` are as they are stored. */
export function hasCharges(set: KubeObject, secrets: Secret[], handovers: KubeObject[]): boolean {
  return secrets.some(
    (secret) =>
      keeperOf(secret) === set.metadata.name || (isControlledBy(secret, set) && dutiesOf(secret, handovers).length > 0),
  );
}

/** `secrets` are as they are stored. */
export function custodyChanges(set: KubeObject, secrets: Secret[], handovers: KubeObject[]): Change<Secret>[] {
  return secrets.flatMap((secret): Change<Secret>[] => {
    const isKept = keeperOf(secret) === set.metadata.name;
    if (!isKept && !isControlledBy(secret, set)) return [];

    const others = secret.metadata.ownerReferences?.filter(({ uid }) => uid !== set.metadata.uid) ?? [];
    const change = (keeper: string | null, ownerReferences: object[]): Change<Secret>[] => [
      {
        verb: 'patch',
        object: secret,
        patch: { metadata: { annotations: { [KEPT_BY_ANNOTATION]: keeper }, ownerReferences } },
      },
    ];

    if (dutiesOf(secret, handovers).length > 0) return isKept ? [] : change(set.metadata.name, others);

    const isMarked = secret.metadata.annotations?.[KEPT_BY_ANNOTATION] !== undefined;
    return isMarked && !set.metadata.deletionTimestamp ? change(null, [...others, controlledBy(set)]) : [];
  });
}
