// Starts, changes and ends a Freeze.

import { isDeepStrictEqual } from 'node:util';
import { freezeKind, type Freeze, type FreezeException } from '../../api/freeze.ts';
import { typeOf } from '../../api/kind.ts';
import { keyOf, timestamp, type ObjectRef } from '../../api/object.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { againOnConflict } from '../../clients/kube/conflicts.ts';
import { entryOf, validObject } from '../../clients/kube/entry.ts';
import { isForbidden } from '../../clients/kube/errors.ts';
import { isInForce } from '../../domain/freeze.ts';

/** What is left out stays as it is. */
export interface FreezeWish {
  reason?: string | undefined;
  until?: number | undefined;
  except: FreezeException[];
  /** The earlier exceptions go. */
  clearsExceptions: boolean;
}

export interface FreezeChange {
  freeze: Freeze;
  change: 'started' | 'updated' | 'unchanged';
}

/** Refuses to start one with no reason. One that has expired starts afresh, and passes nothing on. */
export function setFreeze(
  client: KubeClient,
  ref: ObjectRef,
  wish: FreezeWish,
  now: number,
): Promise<Result<FreezeChange>> {
  return againOnConflict(async () => {
    const stored = await client.get(freezeKind, ref);
    const standing = stored && isInForce(stored, now) ? stored : undefined;

    const spec = specFor(standing?.spec, wish, ref);
    if (!spec) return refuse(`Freeze ${keyOf(ref)} ${stored ? 'has expired' : 'does not exist yet'}`);
    if (standing && isDeepStrictEqual(spec, standing.spec)) return accept({ freeze: standing, change: 'unchanged' });

    const written = stored
      ? await client.patch(freezeKind, stored.metadata, { spec: { expireTime: null, except: null, ...spec } })
      : await client.create(freezeKind, { ...typeOf(freezeKind), metadata: ref, spec });

    return accept({ freeze: validObject(entryOf(freezeKind, written)), change: standing ? 'updated' : 'started' });
  });
}

/** Resolves to whether there was one. It need not fit its schema. */
export async function endFreeze(client: KubeClient, ref: ObjectRef): Promise<boolean> {
  const stored = await client.getRaw(freezeKind, ref);
  if (stored) await client.delete(freezeKind, stored.metadata);

  return stored !== undefined;
}

/** Those of every namespace, or of `namespace` for someone who may see no more. */
export async function standingFreezes(client: KubeClient, namespace: string, now: number): Promise<Freeze[]> {
  for (const query of [{}, { namespace }]) {
    try {
      return (await client.list(freezeKind, query)).items.filter((freeze) => isInForce(freeze, now));
    } catch (error) {
      if (!isForbidden(error)) throw error;
    }
  }

  return [];
}

function specFor(earlier: Freeze['spec'] | undefined, wish: FreezeWish, ref: ObjectRef): Freeze['spec'] | undefined {
  const reason = wish.reason ?? earlier?.reason;
  if (reason === undefined) return undefined;

  const expireTime = wish.until === undefined ? earlier?.expireTime : timestamp(Math.ceil(wish.until / 1000) * 1000);

  const all = [...(wish.clearsExceptions ? [] : (earlier?.except ?? [])), ...wish.except];
  const idOf = ({ kind, namespace = ref.namespace, name }: FreezeException): string => [kind, namespace, name].join();
  const except = [...new Map(all.map((exception) => [idOf(exception), exception])).values()];

  return { reason, ...(expireTime !== undefined && { expireTime }), ...(except.length > 0 && { except }) };
}
