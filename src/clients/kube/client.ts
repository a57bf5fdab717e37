// Reads, writes and watches the objects of one API server.

import * as z from 'zod';
import { parseWith, typeOf, type Kind } from '../../api/kind.ts';
import { keyOf, rawObject, type KubeObject, type ObjectRef, type RawObject } from '../../api/object.ts';
import { systemClock, type Clock } from '../../base/clock.ts';
import { parseJson } from '../../lang/json.ts';
import type { Listing, Query, Reader, Writer, WriteTarget } from './access.ts';
import type { Connection } from './connection.ts';
import { entryOf, listingOf, validObject } from './entry.ts';
import { isConflict, isExpired, isKindMissing, isNotFound } from './errors.ts';
import { collectionPath, objectPath, selectorText } from './paths.ts';
import { Transport, type AttemptListener, type Request } from './transport.ts';
import { watchEvents, type WatchEvent } from './watch-stream.ts';

export interface ClientOptions {
  clock?: Clock;
  /** For each request. */
  timeoutMs?: number;
  /** The server checks each write and answers as usual, but stores nothing. */
  dryRun?: boolean | undefined;
  fieldManager?: string;
  onAttempt?: AttemptListener;
}

export interface Snapshot {
  items: RawObject[];
  /** Where a watch continues from. */
  resourceVersion: string;
}

export interface WatchOptions {
  resourceVersion: string;
  /** The server ends the watch after this long. If it is still open at `timeoutMs`, the connection is dead. */
  seconds: number;
  timeoutMs: number;
  signal: AbortSignal;
  onOpen(): void;
  onEvent(event: WatchEvent): void;
}

/** What a deletion left. An object with finalizers stays until they are removed. */
export type Removal = { state: 'gone'; uid: string | undefined } | { state: 'terminating'; object: RawObject };

type DeleteTarget = Parameters<Writer['delete']>[1];
type Call = Omit<Request, 'timeoutMs'>;

const DEFAULT_TIMEOUT_MS = 30_000;
const PAGE_SIZE = 500;

/** The items of a list of built-in objects have no `apiVersion` or `kind`. */
const listPage = z.object({
  metadata: z.object({ resourceVersion: z.string(), continue: z.string().optional() }),
  items: z.array(rawObject.partial({ apiVersion: true, kind: true })),
});

const deleteAnswer = z.union([rawObject, z.object({ details: z.object({ uid: z.string().optional() }).optional() })]);

const apiResource = z.object({ name: z.string(), kind: z.string(), namespaced: z.boolean() });
const apiResourceList = z.object({ resources: z.array(apiResource).nullable() });

const managedFields = z.looseObject({
  manager: z.string().optional(),
  operation: z.string().optional(),
  apiVersion: z.string().optional(),
  subresource: z.string().optional(),
  fieldsV1: z.record(z.string(), z.unknown()).optional(),
});

const managedObject = rawObject.extend({
  metadata: rawObject.shape.metadata.extend({ managedFields: z.array(managedFields).optional() }),
});

/** A subresource's `name` has a slash, as in `cells/status`. */
export type ApiResource = z.infer<typeof apiResource>;
export type ManagedFields = z.infer<typeof managedFields>;
export type ManagedObject = z.infer<typeof managedObject>;

export interface WriteOptions {
  /** In place of the client's own. */
  fieldManager?: string;
  /** A client that makes only dry runs stays so. */
  dryRun?: boolean;
}

export class KubeClient implements Reader, Writer {
  readonly #transport: Transport;
  readonly #timeoutMs: number;
  readonly #dryRun: boolean;
  readonly #fieldManager: string;

  constructor(connection: Connection, options: ClientOptions = {}) {
    this.#transport = new Transport(connection, options.clock ?? systemClock, options.onAttempt);
    this.#timeoutMs = options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    this.#dryRun = options.dryRun ?? false;
    this.#fieldManager = options.fieldManager ?? 'okra';
  }

  async get<T extends KubeObject>(kind: Kind<T>, ref: ObjectRef): Promise<T | undefined> {
    const object = await this.getRaw(kind, ref);
    return object && validObject(entryOf(kind, object));
  }

  getRaw(kind: Kind, ref: ObjectRef): Promise<RawObject | undefined> {
    return this.#get(rawObject, kind, ref);
  }

  /** With the record of who set which field, which other reads drop since it is often as large as the object. */
  getManaged(kind: Kind, ref: ObjectRef): Promise<ManagedObject | undefined> {
    return this.#get(managedObject, kind, ref);
  }

  /** What the server has in one group version. Empty if it has no such thing. */
  async resources(apiVersion: string): Promise<ApiResource[]> {
    const path = `${apiVersion.includes('/') ? '/apis' : '/api'}/${apiVersion}`;

    try {
      const answer = await this.#call(apiResourceList, {
        action: `find the kinds of ${apiVersion}`,
        method: 'GET',
        path,
      });
      return answer.resources ?? [];
    } catch (error) {
      if (isKindMissing(error)) return [];
      throw error;
    }
  }

  async list<T extends KubeObject>(kind: Kind<T>, query?: Query): Promise<Listing<T>> {
    const { items } = await this.listRaw(kind, query);
    return listingOf(items.map((object) => entryOf(kind, object)));
  }

  async listRaw(kind: Kind, query: Query = {}, signal?: AbortSignal): Promise<Snapshot> {
    const call = { ...aboutAll('list', kind, query), signal };

    try {
      return await this.#readPages(kind, { ...call, query: { ...call.query, limit: String(PAGE_SIZE) } });
    } catch (error) {
      // The snapshot behind the pages expired on the way. One unpaged answer cannot.
      if (isExpired(error)) return this.#readPages(kind, call);
      throw error;
    }
  }

  /** Resolves when the server ends the watch. */
  async watch(kind: Kind, query: Query, options: WatchOptions): Promise<void> {
    const { resourceVersion, seconds, timeoutMs, signal } = options;
    const call = aboutAll('watch', kind, query);
    const watching = { watch: 'true', allowWatchBookmarks: 'true', resourceVersion, timeoutSeconds: String(seconds) };

    await this.#transport.exchange(
      { ...call, query: { ...call.query, ...watching }, timeoutMs, signal },
      async (body) => {
        options.onOpen();
        for await (const event of watchEvents(call.action, body)) options.onEvent(event);
      },
    );
  }

  async create<T extends KubeObject>(kind: Kind<T>, object: T): Promise<RawObject> {
    const { action } = about('create', kind, object.metadata);
    const path = collectionPath(kind, object.metadata.namespace);

    return this.#write({ action, path, method: 'POST', body: object });
  }

  async apply<T extends KubeObject>(kind: Kind<T>, object: T, options?: WriteOptions): Promise<RawObject> {
    const call = { ...about('apply', kind, object.metadata), query: { force: 'true' }, body: object };

    return this.#write({ ...call, method: 'PATCH', contentType: 'application/apply-patch+yaml' }, options);
  }

  async patch(kind: Kind, target: WriteTarget, changes: object): Promise<RawObject> {
    const { resourceVersion } = target;
    const metadata = 'metadata' in changes && typeof changes.metadata === 'object' ? changes.metadata : {};

    return this.#write({
      ...about('patch', kind, target),
      method: 'PATCH',
      contentType: 'application/merge-patch+json',
      body: resourceVersion === undefined ? changes : { ...changes, metadata: { ...metadata, resourceVersion } },
    });
  }

  async setStatus(kind: Kind, target: WriteTarget, status: object): Promise<RawObject> {
    const { action, path } = about('write the status of', kind, target);
    const { resourceVersion } = target;

    // A `test` operation would fail as 422, like an invalid status. Stating the version fails as a conflict.
    const condition = { op: 'replace', path: '/metadata/resourceVersion', value: resourceVersion };

    return this.#write({
      action,
      path: kind.statusSubresource ? `${path}/status` : path,
      method: 'PATCH',
      contentType: 'application/json-patch+json',
      body: [...(resourceVersion === undefined ? [] : [condition]), { op: 'add', path: '/status', value: status }],
    });
  }

  async delete(kind: Kind, target: DeleteTarget): Promise<void> {
    await this.remove(kind, target);
  }

  /** Like `delete`, for a cache that needs to know the result. */
  async remove(kind: Kind, target: DeleteTarget): Promise<Removal> {
    const { uid } = target;
    const body = { propagationPolicy: 'Background', preconditions: { uid }, dryRun: this.#dryRun ? ['All'] : [] };

    try {
      const answer = await this.#call(deleteAnswer, { ...about('delete', kind, target), method: 'DELETE', body });
      if (!('metadata' in answer)) return { state: 'gone', uid: answer.details?.uid };

      return answer.metadata.deletionTimestamp === undefined
        ? { state: 'gone', uid: answer.metadata.uid }
        : { state: 'terminating', object: answer };
    } catch (error) {
      if (isNotFound(error) || (uid !== undefined && isConflict(error))) return { state: 'gone', uid };
      throw error;
    }
  }

  /** Fails whatever is in flight. An idle client does not keep the process alive, so a command need not call it. */
  close(): Promise<void> {
    return this.#transport.close();
  }

  async #get<T>(answer: z.ZodType<T>, kind: Kind, ref: ObjectRef): Promise<T | undefined> {
    try {
      return await this.#call(answer, { ...about('get', kind, ref), method: 'GET' });
    } catch (error) {
      if (isNotFound(error)) return undefined;
      throw error;
    }
  }

  async #readPages(kind: Kind, call: Call): Promise<Snapshot> {
    const items: RawObject[] = [];
    let next: string | undefined;

    for (;;) {
      const page = await this.#call(listPage, { ...call, query: { ...call.query, continue: next } });
      for (const item of page.items) items.push({ ...item, ...typeOf(kind) });

      next = page.metadata.continue;
      if (!next) return { items, resourceVersion: page.metadata.resourceVersion };
    }
  }

  #write(call: Call, { fieldManager = this.#fieldManager, dryRun = false }: WriteOptions = {}): Promise<RawObject> {
    const query = {
      ...call.query,
      fieldManager,
      fieldValidation: 'Strict',
      dryRun: this.#dryRun || dryRun ? 'All' : undefined,
    };

    return this.#call(rawObject, { ...call, query });
  }

  #call<T>(answer: z.ZodType<T>, call: Call): Promise<T> {
    return this.#transport.exchange({ ...call, timeoutMs: this.#timeoutMs }, async (body) => {
      const parsed = parseWith(answer, parseJson(await body.text()));
      if (!parsed.ok) throw new Error(`the answer is not that of a Kubernetes API server (${parsed.problem})`);

      return parsed.value;
    });
  }
}

function about(verb: string, kind: Kind, ref: ObjectRef): Pick<Call, 'action' | 'path'> {
  return { action: `${verb} ${kind.kind} ${kind.namespaced ? keyOf(ref) : ref.name}`, path: objectPath(kind, ref) };
}

function aboutAll(verb: string, kind: Kind, { namespace, selector }: Query): Call {
  return {
    action:
      kind.namespaced && namespace !== undefined ? `${verb} ${kind.plural} in ${namespace}` : `${verb} ${kind.plural}`,
    method: 'GET',
    path: collectionPath(kind, namespace),
    query: { labelSelector: selectorText(selector) },
  };
}
