// The ApplicationSet controller, beside the real delivery controller or alone.

import { expect, onTestFinished } from 'vitest';
import { applicationSetKind, SET_REFRESH_ANNOTATION } from '../../src/api/application-set.ts';
import { applicationKind } from '../../src/api/application.ts';
import { secretKind } from '../../src/api/core.ts';
import { typeOf } from '../../src/api/kind.ts';
import { systemClock } from '../../src/base/clock.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { applicationSetController } from '../../src/controllers/fleet/sets/controller.ts';
import { Sources } from '../../src/runtime/sources/sources.ts';
import { connectionTo, startControllers } from '../support/controllers.ts';

export const IN_CLUSTER = 'https://kubernetes.default.svc';
export const NO_GRACE = { annotations: { 'okra.mumo.co/deletion-grace': '0' } };

export const listOf = (...names) => [{ list: { elements: names.map((name) => ({ name })) } }];

export function templateOf(spec = {}, metadata = {}) {
  return {
    metadata: { name: '{{name}}', ...metadata },
    spec: {
      project: 'default',
      source: { repoURL: 'https://git.example.com/apps.git', path: '{{name}}' },
      destination: { server: IN_CLUSTER, namespace: '{{name}}' },
      ...spec,
    },
  };
}

/** With no delivery controller nothing would remove a finalizer, so by default the Applications get none. */
export async function setsScene(cluster, control, { syncPeriodMs = 200, controlNamespace = control } = {}) {
  const connection = connectionTo(cluster);
  const client = new KubeClient(connection);
  const sources = new Sources({ clock: systemClock });

  const launch = () =>
    startControllers([applicationSetController({ controlNamespace, syncPeriodMs, sources, analysis: 'builtin' })], {
      namespace: control,
      connection,
    });

  let running = await launch();
  onTestFinished(async () => {
    await running.stop();
    await sources.close();
  });

  const named = (name) => ({ namespace: control, name });

  const scene = {
    client,
    control,
    writes: () => running.writes.filter(({ kind }) => kind !== 'Event'),

    setObject: ({ metadata = {}, ...spec }, name = 'shop') => ({
      ...typeOf(applicationSetKind),
      metadata: { ...named(name), ...metadata },
      spec: { template: templateOf(), syncPolicy: { preserveResourcesOnDeletion: true }, ...spec },
    }),

    create: (spec, name = 'shop') => client.create(applicationSetKind, scene.setObject(spec, name)),
    edit: (changes, name = 'shop') => client.patch(applicationSetKind, named(name), changes),
    remove: (name = 'shop') => client.delete(applicationSetKind, named(name)),
    set: (name = 'shop') => client.get(applicationSetKind, named(name)),

    app: (name) => client.get(applicationKind, named(name)),
    editApp: (name, changes) => client.patch(applicationKind, named(name), changes),
    names: async () =>
      (await client.list(applicationKind, { namespace: control })).items.map((app) => app.metadata.name),
    has: (...names) => expect.poll(scene.names).toEqual(names),

    condition: async (type, name = 'shop') =>
      (await scene.set(name)).status?.conditions.find((each) => each.type === type),

    says: (type, text, name = 'shop') =>
      expect
        .poll(() => scene.condition(type, name))
        .toMatchObject({ status: 'True', message: expect.stringContaining(text) }),

    /** Resolves once a pass has asked every generator again, and has acted on the answers. */
    async refresh(name = 'shop') {
      await scene.edit({ metadata: { annotations: { [SET_REFRESH_ANNOTATION]: 'true' } } }, name);
      await expect
        .poll(async () => (await scene.set(name)).metadata.annotations?.[SET_REFRESH_ANNOTATION])
        .toBeUndefined();
    },

    addCluster: (name, labels = {}) =>
      client.create(secretKind, {
        ...typeOf(secretKind),
        metadata: { ...named(name), labels: { 'argocd.argoproj.io/secret-type': 'cluster', ...labels } },
        stringData: { name, server: `https://${name}.example.com`, config: '{"bearerToken":"hunter2"}' },
      }),

    labelCluster: (name, labels) => client.patch(secretKind, named(name), { metadata: { labels } }),

    /** Starts a controller that remembers nothing. */
    async restart() {
      await running.stop();
      running = await launch();
    },
  };

  return scene;
}
