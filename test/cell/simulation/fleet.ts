// What surrounds a Cell in the control namespace: cluster Secrets, Applications, its Handover, and Freezes.

import { applicationKind } from '../../../src/api/application.ts';
import { secretData, secretKind } from '../../../src/api/core.ts';
import { freezeKind } from '../../../src/api/freeze.ts';
import { handoverKind } from '../../../src/api/handover.ts';
import { CLUSTER_SECRET_TYPE, ROLE_LABEL_PREFIX, SECRET_TYPE_LABEL } from '../../../src/api/labels.ts';
import { nextStatus } from '../../../src/runtime/status.ts';
import type { Store } from './store.ts';

export const GATE = { selector: { matchLabels: { cell: 'web' } } };

const SOURCE = { repoURL: 'https://git.example.com/shop.git', path: 'web', targetRevision: 'main' };

/** What an Application's controller may report. Only `ready` passes a gate. */
export const APP_STATES = {
  ready: {},
  progressing: { health: 'Progressing' },
  degraded: { health: 'Degraded' },
  outOfSync: { sync: 'OutOfSync' },
  syncing: { isSyncing: true },
  syncingDegraded: { isSyncing: true, health: 'Degraded' },
  stale: { isStale: true },
  staleDegraded: { isStale: true, health: 'Degraded' },
  unreadable: { health: 7 },
};

export const serverOf = (cluster: string) => `https://${cluster}.example.com`;

export function clusterSecret(name: string, knownAs = name) {
  const labels = { [SECRET_TYPE_LABEL]: CLUSTER_SECRET_TYPE };
  return { metadata: { name, labels }, data: secretData({ name: knownAs, server: serverOf(knownAs) }) };
}

export function application(name: string, destination, state: keyof typeof APP_STATES = 'ready') {
  const { sync = 'Synced', health = 'Healthy', isSyncing, isStale } = APP_STATES[state];
  const comparedTo = { source: isStale ? { ...SOURCE, targetRevision: 'older' } : SOURCE, destination };
  const operationState = { phase: 'Running', operation: { sync: {} }, startedAt: '2030-01-01T00:00:00Z' };

  return {
    metadata: { name, labels: GATE.selector.matchLabels },
    spec: { project: 'default', source: SOURCE, destination },
    status: { sync: { status: sync, comparedTo }, health: { status: health }, ...(isSyncing && { operationState }) },
  };
}

export class Fleet {
  #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  register(...clusters: string[]) {
    for (const name of clusters) {
      if (!this.#store.get(secretKind, name)) this.#store.create(secretKind, clusterSecret(name));
    }
    return this;
  }

  /** Registers each cluster, and gives it one Application that is ready. */
  deliver(...clusters: string[]) {
    for (const cluster of clusters) this.register(cluster).set(`web-${cluster}`, 'ready');
    return this;
  }

  /** The name ends in its cluster's, as in `web-a2`. With no state it is deleted. */
  set(name: string, state: keyof typeof APP_STATES | undefined, destination = { name: name.split('-').at(-1) }) {
    const next = state && application(name, destination, state);

    if (!next) this.#store.delete(applicationKind, name);
    else if (this.#store.get(applicationKind, name)) this.#store.setStatus(applicationKind, name, next.status);
    else this.#store.create(applicationKind, next);

    return this;
  }

  /** As `a1=stable a2=candidate`. */
  roles() {
    const labelled = this.#store.all(secretKind).flatMap(({ metadata: { name, labels } }) => {
      const role = labels[`${ROLE_LABEL_PREFIX}web`];
      return role === undefined ? [] : `${name}=${role}`;
    });

    return labelled.sort().join(' ');
  }

  handover() {
    return this.#store.get(handoverKind, 'web');
  }

  /** Reports on the Handover as it is now, in place of its controller. */
  answer(fields, state = fields.releasing ? 'reconciling' : 'ready') {
    const message = state === 'ready' ? 'done' : 'a Job still runs';
    const status = nextStatus(this.handover(), { state, phase: 'Any', reason: 'Any', message, fields }, 0);

    if (status) this.#store.setStatus(handoverKind, 'web', status);
    return this;
  }

  /** One move of its controller: it chooses the next cluster and releases the last, or it ends that release. */
  advanceHandover() {
    const { spec, status: { active } = {} } = this.handover() ?? {};
    if (!spec) return this;

    const next = spec.eligible.includes(active) ? active : spec.eligible[0];
    return this.answer({ active: next, ...(active && active !== next && { releasing: [active] }) });
  }

  freeze(spec = {}) {
    this.unfreeze();
    this.#store.create(freezeKind, { metadata: { name: 'sale' }, spec: { reason: 'the sale is on', ...spec } });
    return this;
  }

  unfreeze() {
    this.#store.delete(freezeKind, 'sale');
    return this;
  }
}
