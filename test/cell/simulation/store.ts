// An API server in memory: versions, conflicts and generations, and a cache that can lag behind it.

import { isDeepStrictEqual } from 'node:util';
import { typeOf, type Kind } from '../../../src/api/kind.ts';
import { matchesSelector } from '../../../src/api/selector.ts';
import { entryOf, listingOf, validObject } from '../../../src/clients/kube/entry.ts';
import { KubeError } from '../../../src/clients/kube/errors.ts';
import { applyMergePatch } from '../../../src/lang/merge-patch.ts';

const stored = (value) => JSON.parse(JSON.stringify(value));

export class Store {
  /** Counts every change. */
  revision = 0;
  /** By kind, its objects after each change. Nothing in here is ever changed in place. */
  #history = new Map<string, Map<string, object>[]>();
  /** By kind, how far through that history the cache has come. */
  #seen = new Map<string, number>();
  #entries = new WeakMap();

  all(kind: Kind) {
    return [...this.#statesOf(kind).at(-1).values()];
  }

  /** What the cache last showed of a kind. */
  cached = (kind: Kind) => [...this.#statesOf(kind)[this.#seen.get(kind.kind) ?? 0].values()];

  get(kind: Kind, name: string) {
    return this.#statesOf(kind).at(-1).get(name);
  }

  create(kind: Kind, object) {
    const { name } = object.metadata;
    if (this.get(kind, name)) throw new KubeError(`${name} exists`, { reason: 'AlreadyExists' });

    const metadata = { namespace: 'shop', ...object.metadata, uid: `uid-${this.revision}`, generation: 1 };
    this.#put(kind, name, { ...typeOf(kind), ...object, metadata });
  }

  patch(kind: Kind, { name, resourceVersion }: { name: string; resourceVersion?: string }, changes) {
    const before = this.get(kind, name);
    if (!before) throw new KubeError(`${name} is gone`, { reason: 'NotFound' });
    if (resourceVersion && resourceVersion !== before.metadata.resourceVersion) {
      throw new KubeError(`${name} has changed`, { reason: 'Conflict' });
    }

    const after = stored(applyMergePatch(before, changes));
    if (isDeepStrictEqual(after, before)) return;

    if (!isDeepStrictEqual(after.spec, before.spec)) after.metadata.generation++;
    this.#put(kind, name, after);
  }

  setStatus(kind: Kind, name: string, status) {
    const before = this.get(kind, name);
    if (before) this.#put(kind, name, { ...before, status });
  }

  delete(kind: Kind, name: string) {
    if (this.get(kind, name)) this.#put(kind, name, undefined);
  }

  /** Reads each kind up to `lag(kind)` changes behind. Like a watch, it never goes back. */
  reader(lag = (_kind: string) => 0, outages = {}) {
    const view = (kind: Kind) => {
      const states = this.#statesOf(kind);
      const behind = outages[kind.kind] ? Infinity : lag(kind.kind);
      const seen = Math.max(this.#seen.get(kind.kind) ?? 0, states.length - 1 - behind);

      this.#seen.set(kind.kind, seen);
      return states[seen];
    };

    const entry = (kind: Kind, object) => {
      if (!this.#entries.has(object)) this.#entries.set(object, entryOf(kind, object));
      return this.#entries.get(object);
    };

    return {
      get: async (kind, { name }) =>
        view(kind).has(name) ? validObject(entry(kind, view(kind).get(name))) : undefined,
      list: async (kind, { selector = {} } = {}) => ({
        ...listingOf(
          [...view(kind).values()]
            .filter(({ metadata }) => matchesSelector(selector, metadata.labels))
            .map((object) => entry(kind, object)),
        ),
        outdated: outages[kind.kind],
      }),
    };
  }

  #statesOf(kind: Kind) {
    if (!this.#history.has(kind.kind)) this.#history.set(kind.kind, [new Map()]);
    return this.#history.get(kind.kind);
  }

  #put(kind: Kind, name: string, object) {
    const states = this.#statesOf(kind);
    const next = new Map(states.at(-1));
    const resourceVersion = String(++this.revision);

    if (object) next.set(name, stored({ ...object, metadata: { ...object.metadata, resourceVersion } }));
    else next.delete(name);

    states.push(next);
  }
}
