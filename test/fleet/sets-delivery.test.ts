// ApplicationSets together with the real delivery controller.

import { expect, test } from 'vitest';
import { configMap, deployment, job } from '../delivery/manifests.ts';
import { deliveryScene, IN_CLUSTER } from '../delivery/scene.ts';
import { managementCluster } from '../support/servers.ts';
import { listOf, NO_GRACE, setsScene, templateOf } from './sets-scene.ts';

async function start(options = {}) {
  const cluster = await managementCluster();
  const delivery = await deliveryScene(cluster, options);
  const sets = await setsScene(cluster, delivery.control);

  const template = (path, metadata = {}) =>
    templateOf(
      {
        source: { repoURL: delivery.repo.url, path },
        destination: { server: IN_CLUSTER, namespace: delivery.namespace },
        syncPolicy: { automated: { prune: true } },
      },
      metadata,
    );

  return { delivery, sets, template };
}

test('when a generated name changes and its destination does not, the workloads keep their UIDs', async () => {
  const { delivery, sets, template } = await start();
  const farewell = job('farewell');
  farewell.metadata.annotations = { 'argocd.argoproj.io/hook': 'PreDelete' };

  const first = await delivery.push([deployment('web'), configMap('settings'), farewell]);
  await sets.create({ metadata: NO_GRACE, generators: listOf('old'), template: template('web'), syncPolicy: {} });
  await delivery.settlesAt(first, 'old');

  const uids = async () =>
    [await delivery.live('Deployment', 'web'), await delivery.live('ConfigMap', 'settings')].map(
      (live) => live?.metadata.uid,
    );
  const before = await uids();

  await delivery.whileStopped(async () => {
    await sets.edit({ spec: { generators: listOf('new') } });
    await sets.has('new', 'old');
    await sets.refresh();

    expect((await sets.condition('ResourcesUpToDate')).message).toContain(
      'old is deleted once new, which has the same',
    );
    expect((await sets.app('old')).metadata.deletionTimestamp).toBeUndefined();
  });

  await sets.has('new');
  await delivery.settlesAt(first, 'new');
  expect(await uids()).toEqual(before);
  expect(await delivery.names('Job')).toEqual([]);

  // The successor has them for good: it prunes what Git drops.
  await delivery.push([deployment('web')]);
  await delivery.disappears('ConfigMap', 'settings');
  expect((await uids())[0]).toBe(before[0]);
});

test('prod waits until dev is healthy at the commit that prod has seen, and is deleted first', async () => {
  // Nothing polls Git, so dev learns of a commit only when it is told to look.
  const { delivery, sets, template } = await start({ syncPeriodMs: 3_600_000 });
  const commit = (image) =>
    delivery.repo.commit({
      'dev/all.yaml': deployment('dev', { image }),
      'prod/all.yaml': deployment('prod', { image }),
    });
  const imageOf = async (name) => (await delivery.live('Deployment', name))?.spec.template.spec.containers[0].image;
  const steps = ['dev', 'prod'].map((name) => ({ matchExpressions: [{ key: 'env', operator: 'In', values: [name] }] }));

  const rollout = (expected) =>
    expect.poll(async () => (await sets.set()).status?.applicationStatus).toMatchObject(expected);

  const a = await commit('web:a');
  await sets.create({
    generators: listOf('dev', 'prod'),
    template: template('{{name}}', { labels: { env: '{{name}}' } }),
    syncPolicy: {},
    strategy: { type: 'RollingSync', deletionOrder: 'Reverse', rollingSync: { steps } },
  });

  await delivery.makeReady('dev');
  await delivery.makeReady('prod');
  await rollout([a, a].map((revision) => ({ status: 'Healthy', targetRevisions: [revision] })));
  expect((await sets.app('prod')).spec.syncPolicy.automated.enabled).toBe(false);

  const b = await commit('web:b');
  await delivery.refresh('prod');

  await rollout([
    { status: 'Progressing', targetRevisions: [b] },
    { status: 'Waiting', targetRevisions: [b] },
  ]);
  await expect.poll(() => imageOf('dev')).toBe('web:b');
  await sets.refresh();
  expect([await imageOf('prod'), (await sets.app('prod')).operation]).toEqual(['web:a', undefined]);

  await delivery.makeReady('dev');
  await expect.poll(() => imageOf('prod')).toBe('web:b');

  await delivery.edit('Deployment', 'prod', { metadata: { finalizers: ['example.com/slow'] } });
  await sets.remove();
  await expect.poll(async () => (await delivery.live('Deployment', 'prod')).metadata.deletionTimestamp).toBeDefined();
  await expect.poll(async () => (await sets.set()).status.health.message).toBe('waiting for the deletion of prod');
  expect((await sets.app('dev')).metadata.deletionTimestamp).toBeUndefined();

  await delivery.edit('Deployment', 'prod', { metadata: { finalizers: [] } });
  await expect.poll(() => sets.set()).toBeUndefined();
  expect([await sets.names(), await delivery.names('Deployment')]).toEqual([[], []]);
});
