// Active-only workloads while the controller's view is old, or its pass is held up.

import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { appCommand } from '../../src/cli/app/command.ts';
import { KubeError } from '../../src/clients/kube/errors.ts';
import { startCommand } from '../app/okractl.ts';
import { clusterSecret } from '../discovery/rig.ts';
import { activeOnlyScene, HELD, worker } from './active-only-scene.ts';
import { condition, containing, SYNCED } from './scene.ts';

/** Lets a test change what the controller reads of cluster Secrets from its cache, or from the API server. */
function withReads() {
  const reads = { cache: (listing) => listing, live: (listing) => listing };

  const through = (context, source) => ({
    get: (...args) => context[source].get(...args),
    async list(kind, query) {
      const listing = await context[source].list(kind, query);
      return query?.selector?.matchLabels?.['active.okra.mumo.co/shop'] ? reads[source](listing) : listing;
    },
  });
  const adapt = (controller) => ({
    ...controller,
    reconcile: (app, context) =>
      controller.reconcile(app, { ...context, cache: through(context, 'cache'), live: through(context, 'live') }),
  });

  return { reads, adapt };
}

async function heldWorker(options) {
  const scene = await activeOnlyScene(options);
  const site = await scene.site('one');
  await scene.deliver([worker({ replicas: 2 })], { ...site.options, automated: { selfHeal: true } });

  const hasNeverRun = async () => {
    const writes = site.recorder.writes().length;
    await scene.refresh();

    expect(site.recorder.writes()).toHaveLength(writes);
    expect(await site.live('Deployment', 'worker')).toMatchObject({
      metadata: { annotations: { [HELD]: 'true' } },
      spec: { replicas: 0 },
    });
  };

  return { scene, site, hasNeverRun };
}

test('an outdated cache of Secrets starts nothing and stops nothing', async () => {
  const { reads, adapt } = withReads();
  const { scene, site, hasNeverRun } = await heldWorker({ adapt });
  const outdated = (listing) => ({ ...listing, outdated: 'the watch is down' });

  reads.cache = outdated;
  await site.activate();
  await scene.reaches({ ...SYNCED, health: { status: 'Progressing', message: containing('the watch is down') } });
  await hasNeverRun();

  reads.cache = (listing) => listing;
  await site.has('Deployment', 'worker', { replicas: 2 });

  reads.cache = outdated;
  await scene.refresh();
  expect((await site.live('Deployment', 'worker')).spec.replicas).toBe(2);
});

test('a label that goes while a release is on its way starts nothing, even if the cache still shows it', async () => {
  const { reads, adapt } = withReads();
  const { scene, site, hasNeverRun } = await heldWorker({ adapt });
  const marks = [];

  // The first read from the API server is answered, and is out of date by the time it arrives.
  reads.live = async (listing) => {
    const { metadata, spec } = await site.live('Deployment', 'worker');
    marks.push(`${metadata.annotations[HELD]} ${spec.replicas}`);

    if (marks.length === 1) {
      reads.cache = () => listing;
      await site.deactivate();
    }
    return listing;
  };

  await site.activate();
  await expect.poll(() => marks.slice(0, 3)).toEqual(['true 0', 'ending 0', 'true 0']);
  await scene.refresh();
  await hasNeverRun();
});

test('a release that cannot be confirmed is reported, and tried again', async () => {
  const { reads, adapt } = withReads();
  const { scene, site, hasNeverRun } = await heldWorker({ adapt, syncPeriodMs: 600_000 });

  reads.live = () => Promise.reject(new KubeError('cannot list secrets', { reason: 'Unreachable' }));
  await site.activate();
  await scene.reaches({ ...condition('ActiveOnlyError', 'cannot list secrets'), health: { status: 'Progressing' } });
  await hasNeverRun();

  reads.live = (listing) => listing;
  await site.has('Deployment', 'worker', { replicas: 2 });
  expect((await scene.refresh()).conditions).toBeUndefined();
});

test('the hold follows the label while the pass waits for a Git server that hangs', async () => {
  const { scene, site } = await heldWorker();
  const sockets = [];
  const silent = createServer((socket) => sockets.push(socket.on('error', () => undefined))).listen(0, '127.0.0.1');
  await once(silent, 'listening');
  onTestFinished(() => void (silent.close(), sockets.forEach((socket) => socket.destroy())));

  await scene.editApp({ spec: { source: { repoURL: `http://127.0.0.1:${silent.address().port}/shop.git` } } });
  await expect.poll(() => sockets.length).toBeGreaterThan(0);

  await site.activate();
  await site.has('Deployment', 'worker', { replicas: 2 });
  await site.deactivate();
  await site.has('Deployment', 'worker', { replicas: 0 });

  expect((await scene.status()).sync.comparedTo.source.repoURL).toBe(scene.repo.url);
});

test('`app diff` and `app manifests` agree with the controller', async () => {
  const { scene, site } = await heldWorker();
  const okractl = (...args) =>
    startCommand(appCommand(), ['--kubeconfig', scene.cluster.kubeconfig, '-n', scene.control, ...args]).finished;

  expect(await okractl('diff', 'web')).toMatchObject({ status: 0, stdout: '' });
  expect((await okractl('manifests', 'web')).stdout).toContain('replicas: 0');

  await site.activate();
  await site.has('Deployment', 'worker', { replicas: 2 });

  expect(await okractl('diff', 'web')).toMatchObject({ status: 0, stdout: '' });
  expect((await okractl('manifests', 'web')).stdout).toContain('replicas: 2');
});

test('the label counts on any Secret for the server, and not on one for another', async () => {
  const { scene, site, hasNeverRun } = await heldWorker();
  const label = (value) =>
    scene.edit('Secret', 'twin', { metadata: { labels: { 'active.okra.mumo.co/shop': value } } }, scene.control);

  await (await scene.site('two')).activate();
  await hasNeverRun();

  const config = { bearerToken: scene.cluster.token };
  await scene.create(clusterSecret('twin', site.recorder.url, config, { namespace: scene.control }), scene.control);

  await label('true');
  await site.has('Deployment', 'worker', { replicas: 2 });
  await label(null);
  await site.has('Deployment', 'worker', { replicas: 0 });
});
