// Carries out a set's decision. One write that fails stops no other.

import { secretKind } from '../../api/core.ts';
import type { Kind } from '../../api/kind.ts';
import { FINALIZER } from '../../api/labels.ts';
import { isControlledBy, type KubeObject } from '../../api/object.ts';
import { messageOf } from '../../base/errors.ts';
import { isAlreadyExists, isConflict } from '../../clients/kube/errors.ts';
import type { Context, Outcome } from '../../runtime/controller.ts';
import type { Change } from './changes.ts';
import { needsPerson, waiting, type Notice } from './notices.ts';

/** How soon a failed write is tried again, if nothing wakes the set before. */
const RETRY_MS = 5000;

type Means = Pick<Context, 'write' | 'announce' | 'signal'>;

/** Resolves to a notice for each change that was not made. */
export async function makeChanges<T extends KubeObject>(
  kind: Kind<T>,
  changes: Change<T>[],
  context: Means,
): Promise<Notice[]> {
  const failures: Notice[] = [];

  for (const change of changes) {
    context.signal.throwIfAborted();

    try {
      await makeChange(kind, change, context);
    } catch (error) {
      failures.push(failureOf(kind, change, error));
    }
  }

  return failures;
}

/** When the first answer from AWS goes stale, or a failed write is due again. */
export function nextWake(answers: { staleAt: number }[], failures: Notice[], now: number): number | undefined {
  const times = [...answers.map(({ staleAt }) => staleAt), ...failures.map(() => now + RETRY_MS)];
  return times.length > 0 ? Math.min(...times) : undefined;
}

/** The names of what `set` owns now, its latest writes included. */
export async function ownedNames(kind: Kind, set: KubeObject, { cache }: Context): Promise<string[]> {
  const { items } = await cache.list(kind, { namespace: set.metadata.namespace });
  return items.flatMap((object) => (isControlledBy(object, set) ? [object.metadata.name] : [])).sort();
}

/** mumoshu/okra put a finalizer on every set. There is nothing to finalize: Kubernetes deletes what a set owns. */
export async function letGo(kind: Kind, { metadata }: KubeObject, { write }: Context): Promise<Outcome> {
  if (metadata.finalizers?.includes(FINALIZER)) {
    const finalizers = metadata.finalizers.filter((finalizer) => finalizer !== FINALIZER);
    await write.patch(kind, metadata, { metadata: { finalizers } });
  }

  return {};
}

async function makeChange<T extends KubeObject>(kind: Kind<T>, change: Change<T>, context: Means): Promise<void> {
  const { metadata } = change.object;

  switch (change.verb) {
    case 'create':
      await context.write.create(kind, change.object);
      break;
    case 'patch':
      await context.write.patch(kind, metadata, change.patch);
      break;
    case 'delete': {
      // A cluster Secret may have got a label meanwhile that forbids this.
      const onlyAt = kind.kind === secretKind.kind ? metadata.resourceVersion : undefined;
      await context.write.delete(kind, { ...metadata, onlyAt });
      break;
    }
  }

  const reason = { create: 'Created', patch: 'Updated', delete: 'Deleted' }[change.verb];
  context.announce({ type: 'Normal', reason, message: `${reason} ${kind.kind} ${metadata.name}` });

  if (change.verb === 'create' && change.replaces) {
    await makeChange(kind, { verb: 'delete', object: change.replaces }, context);
  }
}

function failureOf({ kind }: Kind, { verb, object }: Change<KubeObject>, error: unknown): Notice {
  const about = `${kind} ${object.metadata.name}`;

  if (isAlreadyExists(error)) {
    return needsPerson('NameTaken', `${about} exists and is not this set's; delete it to free the name`);
  }

  return waiting('WriteFailed', `could not ${verb} ${about}: ${isConflict(error) ? 'it changed' : messageOf(error)}`);
}
