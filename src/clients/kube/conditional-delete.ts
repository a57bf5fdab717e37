// Deletes an object only if nothing in it has changed since it was read.

import type { Kind } from '../../api/kind.ts';
import { keyOf, type KubeObject } from '../../api/object.ts';
import { systemClock } from '../../base/clock.ts';
import type { Connection } from './connection.ts';
import { isNotFound } from './errors.ts';
import { objectPath } from './paths.ts';
import { Transport } from './transport.ts';

const TIMEOUT_MS = 30_000;

/** Fails with a conflict if it has. Succeeds if it is already gone. */
export async function deleteUnchanged(connection: Connection, kind: Kind, { metadata }: KubeObject): Promise<void> {
  const { uid, resourceVersion } = metadata;
  const transport = new Transport(connection, systemClock);

  const request = {
    action: `delete ${kind.kind} ${keyOf(metadata)}`,
    method: 'DELETE',
    path: objectPath(kind, metadata),
    body: { propagationPolicy: 'Background', preconditions: { uid, resourceVersion } },
    timeoutMs: TIMEOUT_MS,
  } as const;

  try {
    await transport.exchange(request, (body) => body.text());
  } catch (error) {
    if (!isNotFound(error)) throw error;
  } finally {
    await transport.close();
  }
}
