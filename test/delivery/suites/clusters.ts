// Destinations that are registered by a Secret, and that hang, go away or limit what okra may do.

import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { clusterSecret } from '../../discovery/rig.ts';
import { configMap, namespaceNamed } from '../manifests.ts';
import { startRecorder } from '../recorder.ts';
import { CASCADE, condition, SYNCED } from '../scene.ts';

const register = (scene, name, url, keys = {}) =>
  scene.create(
    clusterSecret(name, url, { bearerToken: scene.cluster.token }, { namespace: scene.control, ...keys }),
    scene.control,
  );
const to = (scene, name) => ({ destination: { name, namespace: scene.namespace } });

export function clustersSuite(newScene) {
  test('a cluster that hangs, with many Applications, delays no other', async () => {
    const scene = await newScene();
    const sockets = [];
    const silent = createServer((socket) => sockets.push(socket.on('error', () => undefined))).listen(0, '127.0.0.1');
    await once(silent, 'listening');

    await register(scene, 'silent', `http://127.0.0.1:${silent.address().port}`);
    await scene.push([configMap('settings')]);
    await Promise.all(
      Array.from({ length: 40 }, (_, index) =>
        scene.createApp({ ...to(scene, 'silent'), source: { path: 'web' } }, `stuck-${index}`),
      ),
    );
    await expect.poll(() => sockets.length).toBeGreaterThan(0);
    onTestFinished(() => void (silent.close(), sockets.forEach((socket) => socket.destroy())));

    await scene.createApp({ automated: {} });
    await scene.reaches(SYNCED);
    expect(await scene.status('stuck-0')).toBeUndefined();
  });

  test('the Applications of an unreachable cluster are Unknown, and are released only when it is gone', async () => {
    const scene = await newScene();
    const far = await startRecorder(scene.cluster);
    await register(scene, 'far', far.url);
    await scene.deliver([configMap('settings')], { ...to(scene, 'far'), metadata: CASCADE });

    far.goAway();
    const unknown = { status: 'Unknown' };
    await scene.reaches({
      sync: unknown,
      health: unknown,
      resources: [{ name: 'settings', ...unknown }],
      ...condition('ComparisonError', far.url),
    });

    await scene.deleteApp();
    await scene.reaches(condition('DeletionError', `okractl app delete ${scene.control}/web --cascade=false`));

    await scene.remove('Secret', 'far', scene.control);
    await expect.poll(() => scene.app()).toBeUndefined();
    await expect.poll(scene.events).toContain('ClusterGone');
    expect(await scene.names('ConfigMap')).toEqual(['settings']);
  });

  test("a cluster Secret's namespaces limit what is watched and what is applied", async () => {
    const scene = await newScene();
    const far = await startRecorder(scene.cluster);
    await register(scene, 'far', far.url, { namespaces: scene.namespace });
    await scene.deliver([configMap('settings')], to(scene, 'far'));

    await scene.push([configMap('settings'), namespaceNamed(`${scene.namespace}-new`)]);
    await scene.reaches(condition('InvalidSpecError', 'clusterResources'));

    const listed = far.requests.filter(({ query }) => query.labelSelector).map(({ target }) => target);
    expect([...new Set(listed)]).toEqual([`${scene.namespace}/configmaps`]);
  });
}
