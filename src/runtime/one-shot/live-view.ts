// Stands in for the daemon's cache: answers one controller's reads from the API server.

import type { Kind } from '../../api/kind.ts';
import { keyOf, type KubeObject, type ObjectRef, type RawObject } from '../../api/object.ts';
import { matchesSelector } from '../../api/selector.ts';
import { messageOf } from '../../base/errors.ts';
import type { Listing, Query } from '../../clients/kube/access.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { entryOf, listingOf, validObject, type Entry } from '../../clients/kube/entry.ts';
import { isForbidden } from '../../clients/kube/errors.ts';
import type { Controller } from '../controller.ts';
import type { View } from '../reconciler.ts';
import type { Written } from './journal.ts';

export interface LiveSource {
  client: Pick<KubeClient, 'getRaw' | 'listRaw'>;
  /** The writes so far. */
  written: readonly Written[];
  /** The server has stored none of them, so reads are corrected to show them. */
  dryRun: boolean;
}

export class LiveView implements View {
  readonly #controller: Controller;
  readonly #ref: ObjectRef;
  readonly #source: LiveSource;
  #subject: RawObject | undefined;
  /** How many writes came before the subject was read. */
  #writesBefore = 0;

  /** `ref` names the subject: the one object that is reconciled. */
  constructor(controller: Controller, ref: ObjectRef, source: LiveSource) {
    this.#controller = controller;
    this.#ref = ref;
    this.#source = source;
  }

  /** The subject as it was last read or written. */
  get subject(): RawObject | undefined {
    const later = this.#source.written.slice(this.#writesBefore);
    return afterWrites(later, this.#controller.kind, this.#ref, this.#subject);
  }

  async readSubject(): Promise<void> {
    this.#writesBefore = this.#source.written.length;
    this.#subject = await this.#read(this.#controller.kind, this.#ref);
  }

  /** The reconciler asks for nothing but the subject. */
  find<T extends KubeObject>(kind: Kind<T>): Entry<T> | undefined {
    const { subject } = this;
    return subject && entryOf(kind, subject);
  }

  async get<T extends KubeObject>(kind: Kind<T>, ref: ObjectRef): Promise<T | undefined> {
    const object = await this.#read(kind, ref);
    return object && this.#isWatched(kind, object) ? validObject(entryOf(kind, object)) : undefined;
  }

  async list<T extends KubeObject>(kind: Kind<T>, query: Query = {}): Promise<Listing<T>> {
    try {
      return await this.#list(kind, query);
    } catch (error) {
      if (!isForbidden(error) || !kind.namespaced || query.namespace !== undefined) throw error;

      // A CI job often has rights in one namespace. The controller then learns that it has not seen everything.
      const own = await this.#list(kind, { ...query, namespace: this.#ref.namespace });
      return { ...own, outdated: messageOf(error) };
    }
  }

  async #read(kind: Kind, ref: ObjectRef): Promise<RawObject | undefined> {
    return afterWrites(this.#unstored(), kind, ref, await this.#source.client.getRaw(kind, ref));
  }

  async #list<T extends KubeObject>(kind: Kind<T>, query: Query): Promise<Listing<T>> {
    const { items } = await this.#source.client.listRaw(kind, query);
    const objects = new Map<string, RawObject | undefined>(items.map((object) => [keyOf(object.metadata), object]));

    for (const { kind: written, ref, object } of this.#unstored()) {
      if (written === kind && [undefined, ref.namespace].includes(query.namespace)) objects.set(keyOf(ref), object);
    }

    const found = [...objects.values()]
      .filter((object) => object !== undefined)
      .filter(
        (object) => matchesSelector(query.selector ?? {}, object.metadata.labels) && this.#isWatched(kind, object),
      );

    return listingOf(found.map((object) => entryOf(kind, object)));
  }

  /** A controller may count on its cache to hold only what its watches select. */
  #isWatched(kind: Kind, { metadata }: RawObject): boolean {
    const { kind: own, watches } = this.#controller;

    return (
      kind === own ||
      watches.some((watch) => watch.kind === kind && matchesSelector(watch.selector ?? {}, metadata.labels))
    );
  }

  #unstored(): readonly Written[] {
    return this.#source.dryRun ? this.#source.written : [];
  }
}

function afterWrites(
  writes: readonly Written[],
  kind: Kind,
  ref: ObjectRef,
  before: RawObject | undefined,
): RawObject | undefined {
  const last = writes.findLast((write) => write.kind === kind && keyOf(write.ref) === keyOf(ref));
  return last ? last.object : before;
}
