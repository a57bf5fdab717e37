// The objects that okra manages in one cluster. Only they are watched, and only for the kinds that Applications use.

import type { Kind } from '../../../api/kind.ts';
import type { KubeObject, RawObject } from '../../../api/object.ts';
import { resource, type Resource, type ResourceRef } from '../../../api/resource.ts';
import type { LabelSelector } from '../../../api/selector.ts';
import type { KubeClient } from '../../../clients/kube/client.ts';
import { KubeError } from '../../../clients/kube/errors.ts';
import { Informer } from '../../../clients/kube/informer.ts';
import { APPLICATION_LABEL } from '../../../domain/application/tracking.ts';

const MANAGED: LabelSelector = { matchExpressions: [{ key: APPLICATION_LABEL, operator: 'Exists' }] };

/** An Application, as far as the inventory knows it. */
export interface Tenant {
  /** Its value of `APPLICATION_LABEL`. */
  label: string;
  wake: () => void;
}

interface Watch {
  /** One for each namespace that the cluster's Secret allows, or one for all. */
  informers: Informer<Resource>[];
  tenants: Map<string, Tenant>;
}

export class Inventory {
  readonly #client: KubeClient;
  readonly #namespaces: string[];
  readonly #watches = new Map<string, Watch>();

  /** Empty `namespaces` means all. */
  constructor(client: KubeClient, namespaces: string[]) {
    this.#client = client;
    this.#namespaces = namespaces;
  }

  /** From now on `tenant` hears of its objects of this kind. Resolves to false if the cluster no longer has the kind. */
  async watch(tenant: Tenant, kind: Kind): Promise<boolean> {
    const watch = this.#watches.get(idOf(kind)) ?? this.#open(kind);
    watch.tenants.set(tenant.label, tenant);

    for (const informer of watch.informers) {
      const contact = await informer.firstContact();

      if (contact.state === 'lost') throw new KubeError(contact.problem, { reason: 'Unwatched' });
      if (contact.state === 'missing') {
        // A new watch lists at once when the kind is back, where this one would be waiting to try again.
        this.#close(idOf(kind), watch);
        return false;
      }
    }

    return true;
  }

  /** Ends the tenant's interest in all other kinds. */
  keepOnly(label: string, kinds: Kind[]): void {
    const kept = new Set(kinds.map(idOf));

    for (const [id, watch] of this.#watches) {
      if (!kept.has(id)) watch.tenants.delete(label);
      if (watch.tenants.size === 0) this.#close(id, watch);
    }
  }

  find(kind: Kind, { name, namespace }: ResourceRef): Resource | undefined {
    const entries = this.#informersOf(kind).map((informer) => informer.find({ name, namespace }));
    return entries.find((entry) => entry?.valid)?.object;
  }

  labelled(kind: Kind, label: string): Resource[] {
    const selector = { matchLabels: { [APPLICATION_LABEL]: label } };
    return this.#informersOf(kind).flatMap((informer) => informer.list({ selector }).items);
  }

  noteWrite(kind: Kind, object: RawObject): void {
    for (const informer of this.#informersOf(kind)) informer.ownWrites.noteWrite(object);
  }

  noteDeletion(kind: Kind, { metadata }: KubeObject): void {
    for (const informer of this.#informersOf(kind)) informer.ownWrites.noteDeletion(metadata, metadata.uid);
  }

  async stop(): Promise<void> {
    const informers = [...this.#watches.values()].flatMap((watch) => watch.informers);

    this.#watches.clear();
    await Promise.all(informers.map((informer) => informer.stop()));
  }

  #open(kind: Kind): Watch {
    const tenants = new Map<string, Tenant>();
    const scopes = kind.namespaced && this.#namespaces.length > 0 ? this.#namespaces : [undefined];

    const onChange = (...versions: (KubeObject | undefined)[]): void => {
      for (const object of versions) tenants.get(object?.metadata.labels?.[APPLICATION_LABEL] ?? '')?.wake();
    };

    const informers = scopes.map((namespace) => {
      // Whoever watches before the first contact is waiting for it, and needs no waking.
      let isFirst = true;
      const onContact = (): void => {
        if (!isFirst) tenants.forEach((tenant) => tenant.wake());
        isFirst = false;
      };

      return new Informer(
        this.#client,
        { ...kind, schema: resource },
        { namespace, selector: MANAGED, onChange, onContact },
      );
    });

    const watch = { informers, tenants };
    this.#watches.set(idOf(kind), watch);
    return watch;
  }

  #close(id: string, watch: Watch): void {
    if (this.#watches.get(id) === watch) this.#watches.delete(id);

    for (const informer of watch.informers) void informer.stop();
  }

  #informersOf(kind: Kind): Informer<Resource>[] {
    return this.#watches.get(idOf(kind))?.informers ?? [];
  }
}

function idOf({ apiVersion, plural }: Kind): string {
  return `${apiVersion}/${plural}`;
}
