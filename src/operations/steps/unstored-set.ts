// Lets a set's own rules decide for a set that only flags describe. What it makes has no owner, so that a stored set
// can adopt it later.

import { typeOf, type Kind } from '../../api/kind.ts';
import { controlledBy, controllerOf, type KubeObject } from '../../api/object.ts';
import { makeChanges } from '../../controllers/discovery/act.ts';
import type { Change, Decision } from '../../controllers/discovery/changes.ts';
import type { Notice } from '../../controllers/discovery/notices.ts';
import { NEVER_ABORTED, type Workplace } from './workplace.ts';

/** Which half of a sync to carry out. Updates go with `create`. */
export interface Halves {
  create: boolean;
  delete: boolean;
}

const NAME = 'command-line';

export function unstoredSet(kind: Kind, namespace: string | undefined): KubeObject {
  return { ...typeOf(kind), metadata: { name: NAME, namespace, uid: NAME } };
}

/** Shows as the set's own the objects that `isOurs` picks from those that nothing controls. */
export function claimed<T extends KubeObject>(set: KubeObject, objects: T[], isOurs: (object: T) => boolean): T[] {
  return objects.map((object) =>
    !controllerOf(object) && isOurs(object)
      ? { ...object, metadata: { ...object.metadata, ownerReferences: [controlledBy(set)] } }
      : object,
  );
}

function withoutOwner<T extends KubeObject>(object: T): T {
  const { ownerReferences: _owners, ...metadata } = object.metadata;
  return { ...object, metadata };
}

/** The changes with no word of the set. An adoption that changes nothing else is dropped. */
export function unownedChanges<T extends KubeObject>(changes: Change<T>[]): Change<T>[] {
  return changes.flatMap((change): Change<T>[] => {
    if (change.verb === 'delete') return [change];
    if (change.verb === 'create') return [{ ...change, object: withoutOwner(change.object) }];

    const { metadata = {}, ...content }: { metadata?: { ownerReferences?: unknown } } = change.patch;
    const { ownerReferences: _owners, ...rest } = metadata;
    const patch = { ...content, ...(Object.keys(rest).length > 0 && { metadata: rest }) };

    return Object.keys(patch).length > 0 ? [{ ...change, patch }] : [];
  });
}

/** Resolves to the decision's notices, and one for each write that failed. */
export async function carryOut<T extends KubeObject>(
  { journal }: Workplace,
  kind: Kind<T>,
  { changes, notices }: Decision<T>,
  halves: Halves,
): Promise<Notice[]> {
  const chosen = unownedChanges(changes)
    .filter(({ verb }) => (verb === 'delete' ? halves.delete : halves.create))
    .map((change) => (change.verb === 'create' && !halves.delete ? { ...change, replaces: undefined } : change));

  const means = { write: journal, announce: () => undefined, signal: NEVER_ABORTED };
  return [...(await makeChanges(kind, chosen, means)), ...notices];
}
