// The ApplicationSet controller's own observation, decision and status, over objects in memory.

import { IN_CLUSTER } from '../../src/api/cluster-secret.ts';
import { secretData } from '../../src/api/core.ts';
import { matchesSelector } from '../../src/api/selector.ts';
import { decide } from '../../src/controllers/fleet/sets/decide.ts';
import { observe } from '../../src/controllers/fleet/sets/observe.ts';
import { Peak } from '../../src/controllers/fleet/sets/peak.ts';
import { Production } from '../../src/controllers/fleet/sets/production.ts';
import { statusOf } from '../../src/controllers/fleet/sets/status.ts';
import { Selector } from '../../src/domain/diff/selector.ts';
import { applyMergePatch } from '../../src/lang/merge-patch.ts';
import { Scripts } from '../../src/lang/scripts/scripts.ts';

const scripts = new Scripts();

export const list = (...elements) => ({
  list: { elements: elements.map((element) => (typeof element === 'string' ? { name: element } : element)) },
});

export function clusterSecret(name, metadata = {}, data = {}) {
  const labels = { 'argocd.argoproj.io/secret-type': 'cluster', ...metadata.labels };

  return {
    kind: 'Secret',
    metadata: { name, ...metadata, labels },
    data: secretData({ name, server: `https://${name}.example.com`, ...data }),
  };
}

/** `spec` is merged into that of a set that makes an Application, in a namespace of its own, for each `name`. */
export function setWorld(spec, others = []) {
  const tag = spec.goTemplate ? '{{.name}}' : '{{name}}';
  const template = {
    metadata: { name: tag },
    spec: {
      project: 'default',
      source: { repoURL: 'https://git.example.com/apps.git' },
      destination: { server: IN_CLUSTER, namespace: tag },
    },
  };

  const clock = { now: () => world.now, schedule: () => () => undefined };
  const production = new Production(clock);
  const peak = new Peak();
  const cache = {
    list: async ({ kind }, { selector = {} } = {}) => ({
      items: [...world.others, ...world.apps.values()].filter(
        (object) => object.kind === kind && matchesSelector(selector, object.metadata.labels),
      ),
      invalid: [],
      outdated: world.outdated[kind],
    }),
  };

  const world = {
    now: Date.parse('2030-01-01T00:00:00Z'),
    others,
    outdated: {},
    apps: new Map(),
    set: {
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'ApplicationSet',
      metadata: { namespace: 'argocd', name: 'shop', uid: 'uid-shop', generation: 1 },
      spec: applyMergePatch({ template }, spec),
    },

    edit(changes, metadata = {}) {
      const generation = world.set.metadata.generation + 1;
      world.set = applyMergePatch(world.set, { metadata: { ...metadata, generation }, spec: changes });
    },

    editApp: (name, changes) => world.apps.set(name, applyMergePatch(world.apps.get(name), changes)),

    /** As delivery would report it. */
    compare(name, ...resources) {
      const { source, destination } = world.apps.get(name).spec;
      const sync = { status: 'Synced', comparedTo: { source, destination } };

      world.editApp(name, { status: { sync, resources: resources.map((each) => ({ kind: 'Service', name: each })) } });
    },

    /** Carries a decision out. `done` has its changes, such as `delete a`. */
    async pass() {
      const { signal } = new AbortController();
      const tools = {
        cache,
        clock,
        signal,
        scripts,
        production,
        peak,
        sources: world.sources,
        selector: new Selector(scripts),
        syncPeriodMs: 30_000,
      };
      const decision = decide(await observe(world.set, tools), world.now);

      for (const { action, app, patch } of decision.changes) {
        if (action === 'delete') world.apps.delete(app.metadata.name);
        else world.apps.set(app.metadata.name, JSON.parse(JSON.stringify(applyMergePatch(app, patch ?? {}))));
      }

      const findings = {
        ...decision,
        owned: [...world.apps.values()],
        waits: decision.waits.map(({ message }) => message),
      };
      world.set = { ...world.set, status: statusOf(world.set, findings, world.now) };

      const done = decision.changes.map(({ action, app }) => `${action} ${app.metadata.name}`);
      return { ...decision, done, message: world.set.status.health.message };
    },
  };

  return world;
}
