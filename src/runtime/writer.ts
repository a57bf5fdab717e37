// The one way from a controller to the API server's write verbs: through the gate, and back into the cache.

import type { Kind } from '../api/kind.ts';
import type { RawObject } from '../api/object.ts';
import type { Writer } from '../clients/kube/access.ts';
import type { KubeClient } from '../clients/kube/client.ts';
import type { SharedCache } from './cache.ts';

export function gatedWriter(client: KubeClient, cache: SharedCache, mayWrite: () => boolean): Writer {
  function passGate(kind: Kind): void {
    if (!mayWrite()) throw new Error(`this process may no longer write ${kind.plural}`);
  }

  async function write(kind: Kind, send: () => Promise<RawObject>): Promise<RawObject> {
    passGate(kind);

    const stored = await send();
    cache.noteWrite(kind, stored);
    return stored;
  }

  return {
    create: (kind, object) => write(kind, () => client.create(kind, object)),
    apply: (kind, object) => write(kind, () => client.apply(kind, object)),
    patch: (kind, target, changes) => write(kind, () => client.patch(kind, target, changes)),
    setStatus: (kind, target, status, others) => write(kind, () => client.setStatus(kind, target, status, others)),

    async delete(kind, target) {
      passGate(kind);

      const removal = await client.remove(kind, target);
      if (removal.state === 'gone') cache.noteDeletion(kind, target, removal.uid);
      else cache.noteWrite(kind, removal.object);
    },
  };
}
