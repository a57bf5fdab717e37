// Sends a command's writes to the API server, and keeps the answers so that the command can say what it did.

import type { Kind } from '../../api/kind.ts';
import type { KubeObject, ObjectRef, RawObject } from '../../api/object.ts';
import type { FieldChange, Writer, WriteTarget } from '../../clients/kube/access.ts';

export interface Written {
  verb: 'create' | 'update' | 'setStatus' | 'delete';
  kind: Kind;
  ref: ObjectRef;
  /** As the server stored it, or in a dry run would have. Absent after a deletion. */
  object: RawObject | undefined;
}

export class Journal implements Writer {
  /** Oldest first. */
  readonly entries: Written[] = [];
  readonly #client: Writer;

  constructor(client: Writer) {
    this.#client = client;
  }

  async create<T extends KubeObject>(kind: Kind<T>, object: T): Promise<RawObject> {
    return this.#note('create', kind, await this.#client.create(kind, object));
  }

  async apply<T extends KubeObject>(kind: Kind<T>, object: T): Promise<RawObject> {
    return this.#note('update', kind, await this.#client.apply(kind, object));
  }

  async patch(kind: Kind, target: WriteTarget, changes: object): Promise<RawObject> {
    return this.#note('update', kind, await this.#client.patch(kind, target, changes));
  }

  async setStatus(kind: Kind, target: WriteTarget, status: object, others?: FieldChange[]): Promise<RawObject> {
    return this.#note('setStatus', kind, await this.#client.setStatus(kind, target, status, others));
  }

  async delete(kind: Kind, target: Parameters<Writer['delete']>[1]): Promise<void> {
    await this.#client.delete(kind, target);
    this.entries.push({ verb: 'delete', kind, ref: target, object: undefined });
  }

  #note(verb: Written['verb'], kind: Kind, object: RawObject): RawObject {
    this.entries.push({ verb, kind, ref: object.metadata, object });
    return object;
  }
}
