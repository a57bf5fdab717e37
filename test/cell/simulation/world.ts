// One Cell and all that surrounds it, in memory and on a clock that the test turns. The Cell's own code is real.

import { isCompleted } from '../../../src/api/analysis-status.ts';
import { analysisRunKind, analysisTemplateKind } from '../../../src/api/analysis.ts';
import { blocklistKind } from '../../../src/api/blocklist.ts';
import { REQUEST_ANNOTATION, subjectOf } from '../../../src/api/cell-request.ts';
import { cellKind } from '../../../src/api/cell.ts';
import { checkKind } from '../../../src/api/check.ts';
import { secretKind } from '../../../src/api/core.ts';
import { CLUSTER_LABEL, VERSION_LABEL } from '../../../src/api/labels.ts';
import { KubeError } from '../../../src/clients/kube/errors.ts';
import { act } from '../../../src/controllers/cell/act.ts';
import { decide } from '../../../src/controllers/cell/decide.ts';
import { observe } from '../../../src/controllers/cell/observe.ts';
import { parseDuration } from '../../../src/lang/duration.ts';
import { nextStatus } from '../../../src/runtime/status.ts';
import { Balancer } from './balancer.ts';
import { Fleet } from './fleet.ts';
import { Store } from './store.ts';
import { TEMPLATES, VERDICTS } from './verdicts.ts';

const CELL = { name: 'web', namespace: 'shop' };
const MAX_ROUNDS = 100;

class Crash extends Error {}

export class World {
  store = new Store();
  fleet = new Fleet(this.store);
  /** The router: an ALB, unless the test brings another. */
  balancer;
  now = Date.parse('2030-01-01T00:00:00Z');
  wakeAt: number | undefined;
  /** What the Cell has written, such as `patch AWSApplicationLoadBalancerConfig`. */
  writes: string[] = [];
  /** The reasons of the warnings that it has given. */
  warnings: string[] = [];
  /** Called with each decision that is stored, or that leaves the router as it is. */
  onDecision = (_snapshot, _decision, _cache) => {};
  /** While true, new runs are started, and then wait for `judge`. */
  hasEngine = true;
  /** By kind, why its watch is down. */
  outages: Record<string, string> = {};
  setup = { engine: 'builtin', controlNamespace: CELL.namespace };
  #requests = 0;

  constructor(spec = {}, balancer = new Balancer()) {
    this.balancer = balancer;
    balancer.setUp(this.store);

    this.store.create(cellKind, { metadata: CELL, spec: { ingress: balancer.ingress } });
    this.edit(spec);

    for (const template of TEMPLATES) this.store.create(analysisTemplateKind, template);
  }

  /** Adds a backend and cluster for each name. The digit is the major version, so `a2` is at 2.0.0. */
  add(...names: string[]) {
    for (const name of names) this.addGroup(name, { version: `${name.slice(1)}.0.0` });
    return this;
  }

  addGroup(name: string, { version, annotations = undefined, ...address }) {
    const labels = { role: 'web', [VERSION_LABEL]: version, [CLUSTER_LABEL]: name };
    const metadata = { name, labels, annotations };

    this.store.create(this.balancer.backendKind, { metadata, ...this.balancer.backend(name, address) });
    this.balancer.syncEndpoints?.(this.store);
    return this;
  }

  remove(...names: string[]) {
    for (const name of names) this.store.delete(this.balancer.backendKind, name);
    return this;
  }

  relabel(name: string, labels) {
    this.store.patch(this.balancer.backendKind, { name }, { metadata: { labels } });
    return this;
  }

  /** Sets the number of healthy targets of each named group. */
  health(counts) {
    for (const [name, count] of Object.entries(counts)) this.balancer.healthyTargets.set(name, count);
    return this;
  }

  /** `steps`, `analysis` and `threshold` go into the canary strategy, and the rest into `spec`. Null removes a field. */
  edit({ steps = undefined, analysis = undefined, threshold = undefined, ...spec }) {
    this.store.patch(cellKind, CELL, { spec: { updateStrategy: { canary: { steps, analysis, threshold } }, ...spec } });
    return this;
  }

  /** Replaces the blocklist, as a person would. */
  setBlocked(...versions: string[]) {
    this.store.delete(blocklistKind, CELL.name);
    this.store.create(blocklistKind, { metadata: CELL, spec: { items: versions.map((version) => ({ version })) } });
    return this;
  }

  /** Makes a request about what status shows, as okractl does. */
  ask(action, options = {}) {
    const { status = {} } = this.store.get(cellKind, CELL.name);
    const seen = { version: subjectOf(action, status), step: status.currentStepIndex };
    const request = JSON.stringify({ id: `request-${++this.#requests}`, action, ...seen, ...options });

    this.store.patch(cellKind, CELL, { metadata: { annotations: { [REQUEST_ANNOTATION]: request } } });
    return this;
  }

  openRuns(slot?: 'step' | 'background') {
    return this.store
      .all(analysisRunKind)
      .filter(({ spec, status }) => !spec.terminate && !isCompleted(status?.phase))
      .filter(({ metadata }) => metadata.name.includes(slot ?? ''));
  }

  judge(slot: 'step' | 'background', verdict: keyof typeof VERDICTS) {
    const [run] = this.openRuns(slot);
    if (!run) throw new Error(`no ${slot} run is open`);

    this.store.setStatus(analysisRunKind, run.metadata.name, VERDICTS[verdict]);
    return this;
  }

  /** One measurement of the named Check, or of all, as the Check's controller would report it. */
  measure(outcome: 'Passed' | 'OutOfRange' | 'NoData', only?: string) {
    for (const { metadata, status } of this.store.all(checkKind)) {
      if (only !== undefined && only !== metadata.name) continue;

      this.store.setStatus(checkKind, metadata.name, {
        observedGeneration: metadata.generation,
        observedHash: metadata.annotations['analysis-hash'],
        lastPassed: outcome === 'Passed',
        lastRunTime: new Date(this.now).toISOString(),
        failures: (status?.failures ?? 0) + Number(outcome === 'OutOfRange'),
        message: outcome,
        analysis: { results: [{ time: 'now', outcome, message: '0.4 is above max 0.1' }] },
      });
    }

    return this;
  }

  /** One pass of the Cell controller. It may read a stale cache, and may die after some of its writes. */
  async reconcile({ lag = undefined, crashAfter = Infinity } = {}) {
    const reader = this.store.reader(lag, this.outages);
    const snapshot = await observe(await reader.get(cellKind, CELL), { cache: reader, live: reader }, this.setup);
    const decision = decide(snapshot, this.now);
    const limit = this.writes.length + crashAfter;

    const write = (verb: string, kind, send: () => void) => {
      if (this.writes.length >= limit) throw new Crash();

      send();
      this.writes.push(`${verb} ${kind.kind}`);
      if (kind === this.balancer.kind) this.onDecision(snapshot, decision, this.store.cached);
    };

    try {
      if (!decision.router) this.onDecision(snapshot, decision, this.store.cached);

      await act(snapshot, decision, {
        create: async (kind, object) => write('create', kind, () => this.store.create(kind, object)),
        patch: async (kind, target, changes) => write('patch', kind, () => this.store.patch(kind, target, changes)),
        delete: async (kind, { name }) => write('delete', kind, () => this.store.delete(kind, name)),
      });

      for (const { secret, label, role = null } of decision.roles ?? []) {
        write('patch', secretKind, () =>
          this.store.patch(secretKind, secret, { metadata: { labels: { [label]: role } } }),
        );
      }

      if (decision.warning) this.warnings.push(decision.warning.reason);

      const status = nextStatus(snapshot.cell, decision.report, this.now);
      if (status) write('setStatus', cellKind, () => this.store.setStatus(cellKind, CELL.name, status));
      this.wakeAt = decision.wakeAt;
    } catch (error) {
      if (!(error instanceof Crash || error instanceof KubeError)) throw error;
    }
  }

  /** One pass of the router's controller. Returns whether it wrote to AWS. */
  steer() {
    return this.balancer.steer(this);
  }

  /** Runs both controllers, with the clock stopped, until neither writes. */
  async settle() {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const { revision } = this.store;

      await this.reconcile();
      this.#startRuns();
      if (!this.steer() && this.store.revision === revision) return this.view();
    }

    throw new Error(`the Cell keeps writing: ${this.writes.slice(-6).join(', ')}; ${this.view().message}`);
  }

  #startRuns() {
    for (const { metadata, status } of this.hasEngine ? this.openRuns() : []) {
      if (!status) this.store.setStatus(analysisRunKind, metadata.name, { phase: 'Running' });
    }
  }

  /** Lets time pass. The Cell runs only when it has asked to be woken. */
  async wait(duration: string) {
    const end = this.now + parseDuration(duration).value;

    await this.settle();
    while (this.#nextWake() <= end) {
      this.now = this.#nextWake();
      await this.settle();
    }

    this.now = end;
    return this.view();
  }

  #nextWake() {
    return Math.min(this.wakeAt ?? Infinity, this.balancer.wakeAt ?? Infinity);
  }

  /** The Cell's status, with the weights in effect as `a1=90 a2=10`. */
  view() {
    const weights = Object.entries(this.balancer.weights()).map(([name, weight]) => `${name}=${weight}`);
    const blocked = this.store.get(blocklistKind, CELL.name)?.spec.items.map(({ version }) => version) ?? [];

    return { ...this.store.get(cellKind, CELL.name).status, weights: weights.sort().join(' '), blocked };
  }
}

/** A world in which these groups, `a1` by default, have all the traffic. */
export async function serving(spec = {}, names = ['a1'], balancer = undefined) {
  const world = new World(spec, balancer).add(...names);

  await world.settle();
  return world;
}

/** The same with a Secret and a ready Application in each of those clusters. */
export async function servingFleet(spec = {}, names = ['a1'], balancer = undefined) {
  const world = new World(spec, balancer).add(...names);

  world.fleet.deliver(...names);
  await world.settle();
  return world;
}
