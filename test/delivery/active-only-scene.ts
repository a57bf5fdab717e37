// Registered clusters that can be made active for the Cell `shop`. Each is a namespace of one API server.

import { expect } from 'vitest';
import { clusterSecret } from '../discovery/rig.ts';
import { managementCluster } from '../support/servers.ts';
import { deployment, job } from './manifests.ts';
import { startRecorder } from './recorder.ts';
import { deliveryScene } from './scene.ts';

export const HELD = 'okra.mumo.co/held';

export const activeOnly = (object, cell = 'shop') => ({
  ...object,
  metadata: { ...object.metadata, labels: { 'okra.mumo.co/active-only': cell } },
});

export const worker = (spec = {}, notes = {}) => activeOnly(deployment('worker', spec, notes));

export const report = (spec = {}) =>
  activeOnly({
    ...job('report'),
    kind: 'CronJob',
    spec: { schedule: '0 3 * * *', jobTemplate: { spec: job('report').spec }, ...spec },
  });

export async function activeOnlyScene(options = {}) {
  const scene = await deliveryScene(await managementCluster(), options);

  async function site(name, namespace = scene.namespace) {
    const recorder = await startRecorder(scene.cluster);
    const secret = clusterSecret(
      name,
      recorder.url,
      { bearerToken: scene.cluster.token },
      { namespace: scene.control },
    );

    await scene.create(secret, scene.control);
    if (namespace !== scene.namespace) {
      await scene.send('POST', '/api/v1/namespaces', { metadata: { name: namespace } });
    }

    const label = (value) =>
      scene.edit('Secret', name, { metadata: { labels: { 'active.okra.mumo.co/shop': value } } }, scene.control);

    return {
      recorder,
      namespace,
      options: { destination: { name, namespace }, source: { path: 'web' } },
      activate: () => label('true'),
      deactivate: () => label(null),
      live: (kind, object) => scene.live(kind, object, namespace),
      has: (kind, object, spec) =>
        expect.poll(async () => (await scene.live(kind, object, namespace))?.spec).toMatchObject(spec),
    };
  }

  return { ...scene, site };
}
