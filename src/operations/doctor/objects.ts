// Reads the objects that are to be checked.

import type { Kind } from '../../api/kind.ts';
import { keyOf, type KubeObject, type ObjectRef } from '../../api/object.ts';
import type { LabelSelector } from '../../api/selector.ts';
import type { Listing, Query, Reader } from '../../clients/kube/access.ts';
import type { KubeClient, Snapshot } from '../../clients/kube/client.ts';
import { entryOf, listingOf, validObject } from '../../clients/kube/entry.ts';
import { isKindMissing } from '../../clients/kube/errors.ts';
import { settled, type Probe, type Visit } from './family.ts';
import { fail, hindered } from './verdict.ts';

/** Many checks want the same listings, and all should judge the same state. */
export class ScopedReader implements Reader {
  readonly #client: KubeClient;
  readonly #namespace: string | undefined;
  readonly #listings = new Map<string, Promise<Pick<Snapshot, 'items'>>>();

  constructor(client: KubeClient, namespace: string | undefined) {
    this.#client = client;
    this.#namespace = namespace;
  }

  async get<T extends KubeObject>(kind: Kind<T>, { namespace, name }: ObjectRef): Promise<T | undefined> {
    const { items } = await this.#listRaw(kind, { namespace });
    const object = items.find(({ metadata }) => metadata.name === name);

    return object && validObject(entryOf(kind, object));
  }

  async list<T extends KubeObject>(kind: Kind<T>, query: Query = {}): Promise<Listing<T>> {
    const { items } = await this.#listRaw(kind, query);
    return listingOf(items.map((object) => entryOf(kind, object)));
  }

  #listRaw(kind: Kind, { namespace = this.#namespace, selector }: Query): Promise<Pick<Snapshot, 'items'>> {
    const key = JSON.stringify([kind.apiVersion, kind.plural, namespace, selector]);

    const listing =
      this.#listings.get(key) ??
      this.#client.listRaw(kind, { namespace, selector }).catch((error: unknown) => {
        if (isKindMissing(error)) return { items: [] };
        throw error;
      });

    this.#listings.set(key, listing);
    return listing;
  }
}

export function titleOf({ kind, metadata }: KubeObject): string {
  return `${kind} ${keyOf(metadata)}`;
}

/** The checks of each object that is not being deleted. What cannot be read becomes a check that says so. */
export async function probeEach<T extends KubeObject>(
  { objects }: Visit,
  kind: Kind<T>,
  probesOf: (object: T) => Probe[] | Promise<Probe[]>,
  selector?: LabelSelector,
): Promise<Probe[]> {
  let listing: Listing<T>;
  try {
    listing = await objects.list(kind, { selector });
  } catch (error) {
    return [settled(kind.plural, hindered(error))];
  }

  const planned = listing.items
    .filter(({ metadata }) => metadata.deletionTimestamp === undefined)
    .map(async (object) => {
      try {
        return await probesOf(object);
      } catch (error) {
        return [settled(titleOf(object), hindered(error))];
      }
    });

  const invalid = listing.invalid.map(({ object, problem }) =>
    settled(titleOf(object), fail(`it is invalid: ${problem}`, 'correct it, since okrad cannot act on it')),
  );

  return [...invalid, ...(await Promise.all(planned)).flat()];
}
