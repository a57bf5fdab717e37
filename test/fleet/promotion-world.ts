// A fleet in memory: one branch, Applications whose true state is known, an engine that reports on them as okra or as
// Argo CD does, and a cache that may lag. The real decisions of Promotion and RollingSync run on it.

import { expect } from 'vitest';
import { applicationKind, REFRESH_ANNOTATION } from '../../src/api/application.ts';
import { REQUEST_ANNOTATION } from '../../src/api/cell-request.ts';
import { typeOf } from '../../src/api/kind.ts';
import { timestamp } from '../../src/api/object.ts';
import { promotionKind } from '../../src/api/promotion.ts';
import { decide } from '../../src/controllers/fleet/promotion/decide.ts';
import { decideRollingSync } from '../../src/controllers/fleet/rolling-sync/decide.ts';
import { nextStatus } from '../../src/runtime/status.ts';

export const REPO = 'https://git.example.com/shop.git';

const asStored = (value) => JSON.parse(JSON.stringify(value));
const annotate = ({ metadata }, more) => (metadata.annotations = { ...metadata.annotations, ...more });
const commitId = (number) => number.toString(16).padStart(2, '0').repeat(20);

export class World {
  now = Date.parse('2030-01-01T00:00:00Z');
  /** Each commit, with the one that last changed each Application's manifests. */
  commits = [];
  apps = new Map();
  freezes = { items: [] };
  /** Every sync that the API server has accepted from the code under test. */
  syncs = [];
  onSync = (_sync) => {};

  /** A name such as `prod-2` has the label `env: prod`. All begin synced and healthy at the first commit. */
  constructor(
    names,
    readonly engine = 'okra',
  ) {
    this.push(names);

    for (const name of names) {
      const object = {
        ...typeOf(applicationKind),
        metadata: { name, namespace: 'argocd', uid: name, resourceVersion: '0', labels: { env: name.split('-')[0] } },
        spec: {
          project: 'shop',
          source: { repoURL: REPO, path: name, targetRevision: 'main' },
          destination: { name },
        },
        status: {},
      };
      const running = this.manifests(name, this.head, object.spec);

      this.apps.set(name, {
        versions: [object],
        cached: 0,
        seen: this.head,
        running,
        ready: true,
        passed: new Set([running]),
      });
      this.compare(name);
    }

    this.catchUp();
  }

  get head() {
    return this.commits.at(-1).id;
  }

  push(touched = [...this.apps.keys()]) {
    const id = commitId(this.commits.length + 10);

    this.commits.push({
      id,
      changes: { ...this.commits.at(-1)?.changes, ...Object.fromEntries(touched.map((name) => [name, id])) },
    });
    return id;
  }

  manifests(name, commit, spec) {
    return `${this.commits.find(({ id }) => id === commit).changes[name]} ${spec.source.path}`;
  }

  stored = (name) => this.apps.get(name).versions.at(-1);
  cached = (name) => this.apps.get(name).versions[this.apps.get(name).cached];
  listing = () => [...this.apps.keys()].map(this.cached);
  synced = () => this.syncs.map(({ name }) => name);

  edit(name, change) {
    const { versions } = this.apps.get(name);
    const next = structuredClone(versions.at(-1));

    change(next);
    next.metadata.resourceVersion = String(versions.length);
    versions.push(asStored(next));
  }

  catchUp(names = [...this.apps.keys()], steps = Infinity) {
    for (const name of names) {
      const app = this.apps.get(name);
      app.cached = Math.min(app.versions.length - 1, app.cached + steps);
    }
  }

  // The engine.

  poll(name) {
    this.apps.get(name).seen = this.head;
    this.compare(name);
  }

  /** Argo CD dates a comparison by its start, and may store it much later. */
  beginComparison(name) {
    const app = this.apps.get(name);
    const { metadata, spec } = this.stored(name);

    const isRefresh = metadata.annotations?.[REFRESH_ANNOTATION] !== undefined;
    if (isRefresh && !app.comparison) app.seen = this.head;

    const revision = spec.source.targetRevision === 'main' ? app.seen : spec.source.targetRevision;
    const status = app.running === this.manifests(name, revision, spec) ? 'Synced' : 'OutOfSync';

    app.comparison ??= {
      isRefresh,
      health: app.ready ? 'Healthy' : 'Progressing',
      reconciledAt: timestamp(this.now),
      sync: { status, revision, comparedTo: { source: spec.source, destination: spec.destination } },
    };
  }

  compare(name, alsoChange = (_object) => {}) {
    this.beginComparison(name);

    const app = this.apps.get(name);
    const { isRefresh, health, ...found } = app.comparison;
    app.comparison = undefined;

    this.edit(name, (object) => {
      const { metadata, status } = object;

      if (isRefresh) delete metadata.annotations[REFRESH_ANNOTATION];
      if (status.health?.status !== health) status.health = { status: health, lastTransitionTime: timestamp(this.now) };
      Object.assign(status, found);
      alsoChange(object);
    });
  }

  /** Takes a sync one step on: it begins, it applies, and it ends. */
  operate(name, hookSucceeds = true) {
    const app = this.apps.get(name);
    const { operation, status, spec } = this.stored(name);
    const state = status.operationState;
    if (!operation) return;

    if (state?.phase !== 'Running') {
      const own = this.engine === 'okra' ? [{ name: 'okra.mumo.co/id', value: String(app.versions.length) }] : [];
      const operationState = {
        operation: { ...operation, info: [...(operation.info ?? []), ...own] },
        phase: 'Running',
        startedAt: timestamp(this.now),
        syncResult: { revision: operation.sync.revision, source: spec.source },
      };

      app.isUnproven = true;
      this.edit(name, (object) => Object.assign(object.status, { operationState }));
      return;
    }

    const manifests = this.manifests(name, state.syncResult.revision, state.syncResult);
    if (manifests !== app.running) {
      Object.assign(app, { running: manifests, ready: false });
      return;
    }

    const end = (object) => {
      const [phase, message] = hookSucceeds ? ['Succeeded', 'done'] : ['Failed', 'a hook failed'];

      delete object.operation;
      Object.assign(object.status.operationState, { phase, message, finishedAt: timestamp(this.now) });
    };

    app.isUnproven = !hookSucceeds;
    this.setReady(name, app.ready);

    if (this.engine === 'okra') this.compare(name, end);
    else this.edit(name, end);
  }

  setReady(name, ready) {
    const app = this.apps.get(name);

    app.ready = ready;
    if (ready && !app.isUnproven) app.passed.add(app.running);
  }

  /** All that the engine and the workloads would do by themselves. */
  finish(name, { hookSucceeds = true, ready = true } = {}) {
    while (this.stored(name).operation) this.operate(name, hookSucceeds);

    this.now += 1000;
    this.setReady(name, ready);
    this.compare(name);
    this.catchUp([name]);
  }

  /** Answers the refreshes that are pending. */
  answer() {
    for (const name of this.apps.keys()) {
      if (this.stored(name).metadata.annotations?.[REFRESH_ANNOTATION]) this.compare(name);
    }

    this.catchUp();
  }

  // The controller's writes.

  /** False if one met a conflict. */
  carryOut({ syncs, refreshes }) {
    const accepted = syncs.filter(
      ({ app }) => app.metadata.resourceVersion === this.stored(app.metadata.name).metadata.resourceVersion,
    );

    for (const { app, operation, annotations } of accepted) {
      const sync = { name: app.metadata.name, revision: operation.sync.revision, operation };

      this.edit(sync.name, (object) => annotate(Object.assign(object, { operation }), annotations));
      this.onSync(sync);
      this.syncs.push(sync);
      this.catchUp([sync.name]);
    }

    for (const { name, annotations } of refreshes.map(({ metadata }) => metadata)) {
      if (annotations?.[REFRESH_ANNOTATION]) continue;

      this.edit(name, (object) => annotate(object, { [REFRESH_ANNOTATION]: 'normal' }));
      this.catchUp([name]);
    }

    return accepted.length === syncs.length;
  }
}

class Driver {
  /** Passes and refreshes, until nothing more follows from them. */
  run() {
    for (let round = 0; round < 4; round += 1) {
      this.world.answer();
      this.pass();
    }

    return this.status;
  }
}

export class PromotionDriver extends Driver {
  others = [];
  sets = [];
  runs = [];
  templates = [];
  requests = 0;

  constructor(
    readonly world,
    stages,
    { name = 'release', ...spec } = {},
  ) {
    super();

    this.object = {
      ...typeOf(promotionKind),
      metadata: {
        name,
        namespace: 'argocd',
        uid: `uid-${name}`,
        generation: 1,
        creationTimestamp: timestamp(world.now),
      },
      spec: { project: 'shop', revision: 'main', stages, ...spec },
    };
  }

  get status() {
    return this.object.status;
  }

  /** With `dies`, the process ends between its writes to the Applications and that of its status. */
  pass({ dies = false, outdated = undefined } = {}) {
    const { world, object, runs, templates } = this;

    const snapshot = {
      promotion: promotionKind.schema.parse(object),
      controlNamespace: 'argocd',
      applications: { items: world.listing(), invalid: [] },
      others: this.others.map((other) => other.object),
      sets: this.sets,
      outdated,
      freezes: world.freezes,
      analysis: { engine: 'builtin', runs, templates, unreadable: [] },
      resolved: { ok: true, value: world.head },
    };

    this.decision = decide(snapshot, world.now);
    if (!world.carryOut(this.decision.orders)) return;

    if (this.decision.newRun) runs.push(this.decision.newRun);
    for (const run of this.decision.runsToEnd) run.spec.terminate = true;

    const status = nextStatus(object, this.decision.report, world.now);
    this.hasWritten = status !== undefined;
    if (status && !dies) object.status = asStored(status);
  }

  edit(change) {
    change(this.object.spec);
    this.object.metadata.generation += 1;
  }

  /** Gives the answer. */
  ask(action, seen = {}) {
    const { commit, currentStageIndex: stageIndex } = this.status;
    const request = { id: String((this.requests += 1)), action, commit, stageIndex, ...seen };

    this.object.metadata.annotations = { [REQUEST_ANNOTATION]: JSON.stringify(request) };
    this.run();

    expect(this.status.lastRequest.id).toBe(request.id);
    return this.status.lastRequest;
  }
}

export class RollingDriver extends Driver {
  /** Added to each generated path. */
  template = '';

  /** Each step is a value of the label `env`, or that with a `maxUpdate`. */
  constructor(
    readonly world,
    steps,
  ) {
    super();

    const stepOf = ([env, maxUpdate]) => ({
      matchExpressions: [{ key: 'env', operator: 'In', values: [env] }],
      maxUpdate,
    });
    const strategy = { type: 'RollingSync', rollingSync: { steps: steps.map((step) => stepOf([step].flat())) } };

    this.set = {
      kind: 'ApplicationSet',
      metadata: { name: 'shop', namespace: 'argocd' },
      spec: { strategy },
      status: {},
    };
  }

  get status() {
    return Object.fromEntries(this.set.status.applicationStatus.map((entry) => [entry.application, entry]));
  }

  generated(name) {
    const { metadata, spec } = this.world.stored(name);
    return {
      metadata: { name, labels: metadata.labels },
      spec: { ...spec, source: { ...spec.source, path: name + this.template } },
    };
  }

  applyTemplate(name) {
    this.world.edit(name, (object) => Object.assign(object, { spec: this.generated(name).spec }));
  }

  pass({ dies = false, outdated = undefined } = {}) {
    const { world, set } = this;
    const generated = [...world.apps.keys()].map((name) => this.generated(name));

    this.decision = decideRollingSync(
      { set, generated, live: world.listing(), freezes: world.freezes, outdated },
      world.now,
    );
    if (world.carryOut(this.decision) && !dies) set.status = { applicationStatus: this.decision.applicationStatus };
  }
}

export function freeze(spec = {}) {
  return { items: [{ metadata: { name: 'holiday', namespace: 'argocd' }, spec: { reason: 'holiday', ...spec } }] };
}
