// A Handover's real decisions, among clusters, delivery and an API server in memory, with a clock that the test turns.

import { secretData, secretKind, secretText } from '../../src/api/core.ts';
import { recordOn } from '../../src/api/handover-record.ts';
import { handoverKind } from '../../src/api/handover.ts';
import { isConflict, isNotFound } from '../../src/clients/kube/errors.ts';
import { decide } from '../../src/controllers/handover/decide.ts';
import { versionOf } from '../../src/controllers/handover/situation.ts';
import { Store } from '../cell/simulation/store.ts';

export const ACTIVE = 'active.okra.mumo.co/web';
const UPTAKE_MS = 10_000;

/** How long after its suspension a CronJob may still start a Job. */
const CRON_LAG_MS = 2000;

const serverOf = (name) => `https://${name}.example`;

/** One okrad. Each stage of its pass can be put off for any time, as when it is paused and another takes over. */
class Leader {
  looks = new Map();
  /** The Handover as its cache has it, and then the Secrets that it has listed. */
  handover;
  listing;

  constructor(readonly world: World) {}

  readCache() {
    this.handover = this.world.handover();
    this.listing = undefined;
  }

  listSecrets() {
    this.listing = { secrets: this.world.secrets(), revision: this.world.store.revision };
  }

  /** Gives the write that it sends, which `World.land` may deliver at any later time. */
  decide() {
    const { world, handover, listing } = this;
    this.listing = undefined;
    if (!handover || !listing || handover.metadata.resourceVersion !== world.handover()?.metadata.resourceVersion) {
      return undefined;
    }

    const sightings = new Map(
      [...this.looks].map(([version, { sighting, since }]) => [
        version,
        sighting ?? { state: 'pending', forMs: world.now - since },
      ]),
    );
    const situation = { handover, secrets: listing.secrets, sightings, uptakeMs: UPTAKE_MS, now: world.now };
    const { write, lookAt, report } = decide(situation);

    const follow = (secret) => [versionOf(secret), this.looks.get(versionOf(secret)) ?? { secret, since: world.now }];
    this.looks = new Map(lookAt.map(follow));
    world.report = report;

    return write && { ...write, ...listing };
  }

  look() {
    const { clusters, now } = this.world;

    for (const look of this.looks.values()) {
      const cluster = Object.values(clusters).find(({ name }) => serverOf(name) === secretText(look.secret, 'server'));
      if (cluster.link === 'hangs') continue;

      if (cluster.link === 'down') look.sighting = { state: 'unreachable', problem: 'connection refused' };
      else if (runs(cluster)) look.sighting = { state: 'running', work: ['Job shop/report-1 is running'] };
      else {
        if (look.sighting?.state !== 'quiet') look.quietSince = now;
        look.sighting = { state: 'quiet', forMs: now - look.quietSince };
      }
    }
  }

  prepare() {
    this.readCache();
    this.listSecrets();
    return this.decide();
  }
}

function runs({ held, jobs }) {
  return !held || jobs > 0;
}

export class World {
  store = new Store();
  now = 0;
  clusters = {};
  leaders = [new Leader(this), new Leader(this)];
  /** Of the last decision. */
  report;
  /** Each that has landed, as `verb name`. */
  writes = [];
  /** Hears of each write that has landed. */
  onWrite = (_write) => undefined;

  addCluster(name, state = {}) {
    this.clusters[name] = { name, held: true, heldAt: -Infinity, jobs: 0, link: 'up', resumeBy: undefined, ...state };
    return this.register(name);
  }

  register(name, leadsTo = name) {
    this.store.delete(secretKind, name);
    this.store.create(secretKind, { metadata: { name }, data: secretData({ server: serverOf(leadsTo) }) });
    return this;
  }

  unregister(name) {
    this.store.delete(secretKind, name);
    return this;
  }

  handover = () => this.store.get(handoverKind, 'web');
  secrets = () => this.store.all(secretKind);
  secret = (name) => this.store.get(secretKind, name);
  active = () => this.secrets().flatMap(({ metadata }) => (metadata.labels?.[ACTIVE] === 'true' ? metadata.name : []));
  running = () => Object.keys(this.clusters).filter((name) => runs(this.clusters[name]));

  /** The cluster that a Secret leads to. */
  behind(name) {
    const server = this.secret(name) && secretText(this.secret(name), 'server');
    return Object.values(this.clusters).find((cluster) => serverOf(cluster.name) === server);
  }

  want(eligible, clusters = Object.keys(this.clusters)) {
    const spec = { clusters, eligible };

    if (this.handover()) this.store.patch(handoverKind, { name: 'web' }, { spec });
    else this.store.create(handoverKind, { metadata: { name: 'web', namespace: 'argocd' }, spec });
    return this;
  }

  editHandover(metadata) {
    if (this.handover()) this.store.patch(handoverKind, { name: 'web' }, { metadata });
    return this.#collect();
  }

  deleteHandover() {
    return this.editHandover({ deletionTimestamp: '2030-01-01T00:00:00Z' });
  }

  force(cluster, release = recordOn(this.handover())?.releases.find((one) => one.cluster === cluster)?.token) {
    const request = { id: `request-${this.store.revision}`, action: 'force', cluster, release };
    return this.editHandover({ annotations: { 'okra.mumo.co/request': JSON.stringify(request) } });
  }

  label(name, value) {
    this.store.patch(secretKind, { name }, { metadata: { labels: { [ACTIVE]: value } } });
    if (value === 'true') this.#noticeLabel(name);
    return this;
  }

  /** As a ClusterSet does when the source says so. */
  confirmGone(name) {
    this.store.patch(secretKind, { name }, { metadata: { annotations: { 'okra.mumo.co/cluster-gone': 'true' } } });
    return this;
  }

  land(write) {
    if (!write) return false;

    const { verb, object, patch } = write;
    try {
      this.store.patch(verb === 'record' ? handoverKind : secretKind, object.metadata, patch);
    } catch (error) {
      if (isConflict(error) || isNotFound(error)) return false;
      throw error;
    }

    if (verb === 'activate') this.#noticeLabel(object.metadata.name);
    this.writes.push(`${verb} ${object.metadata.name}`);
    this.onWrite(write);
    this.#collect();
    return true;
  }

  /** Delivery resumes the work within the uptake, even if the label has gone again. It may take any time to hold it. */
  resume(cluster) {
    if (cluster.resumeBy !== undefined && cluster.link === 'up') cluster.held = false;
    cluster.resumeBy = undefined;
  }

  deliver(name) {
    const cluster = this.behind(name);
    if (cluster?.link !== 'up') return;

    this.resume(cluster);
    const held = !this.active().includes(name);
    if (held && !cluster.held) cluster.heldAt = this.now;
    cluster.held = held;
  }

  startJob(cluster) {
    if (!cluster.held || this.now - cluster.heldAt <= CRON_LAG_MS) cluster.jobs = 1;
  }

  tick(ms) {
    this.now += ms;
    for (const cluster of Object.values(this.clusters)) if (cluster.resumeBy <= this.now) this.resume(cluster);
    return this;
  }

  /** One okrad works undisturbed until it has nothing to write. */
  work(leader = this.leaders[0]) {
    for (let writes = 0; this.land(leader.prepare()); writes++) {
      if (writes > 50) throw new Error(`it never stops writing: ${this.writes.slice(-6).join(', ')}`);
    }

    return this;
  }

  /** Time passes, in which okrad and delivery work. Jobs go on. */
  run(seconds = 30, { delivers = true } = {}) {
    for (let second = 0; second < seconds; second++) {
      this.work();
      if (delivers) for (const { metadata } of this.secrets()) this.deliver(metadata.name);
      this.leaders[0].look();
      this.work().tick(1000);
    }

    return this;
  }

  #noticeLabel(name) {
    this.behind(name).resumeBy ??= this.now + UPTAKE_MS;
  }

  #collect() {
    const { deletionTimestamp, finalizers = [] } = this.handover()?.metadata ?? {};
    if (deletionTimestamp && finalizers.length === 0) this.store.delete(handoverKind, 'web');
    return this;
  }
}
