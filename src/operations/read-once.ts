// A reader for one look at the cluster, in which many objects need the same lists.

import type { Kind } from '../api/kind.ts';
import type { KubeObject } from '../api/object.ts';
import type { Listing, Query, Reader } from '../clients/kube/access.ts';
import type { KubeClient, Snapshot } from '../clients/kube/client.ts';
import { entryOf, listingOf } from '../clients/kube/entry.ts';

/** Asks for each list once, and gives the same answer or failure ever after. */
export function readOnce(client: Pick<KubeClient, 'get' | 'listRaw'>): Reader {
  const answers = new Map<string, Promise<Snapshot>>();

  return {
    get: (kind, ref) => client.get(kind, ref),

    async list<T extends KubeObject>(kind: Kind<T>, query: Query = {}): Promise<Listing<T>> {
      const key = JSON.stringify([kind.apiVersion, kind.plural, query]);
      const answer = answers.get(key) ?? client.listRaw(kind, query);
      answers.set(key, answer);

      return listingOf((await answer).items.map((object) => entryOf(kind, object)));
    },
  };
}
