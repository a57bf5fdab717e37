// What the ApplicationSet controller does to Applications, whoever's CRDs the cluster has.

import { expect, test } from 'vitest';
import { applicationSetKind } from '../../src/api/application-set.ts';
import { applicationKind, CASCADE_FINALIZER } from '../../src/api/application.ts';
import { typeOf } from '../../src/api/kind.ts';
import { freshRepository } from '../support/git.ts';
import { IN_CLUSTER, listOf, NO_GRACE, templateOf } from './sets-scene.ts';

const grace = (duration) => ({ annotations: { 'okra.mumo.co/deletion-grace': duration } });

async function foldersSet(scene, metadata) {
  const repo = await freshRepository();
  await repo.commit({ 'apps/a/x': '', 'apps/b/x': '', README: '' });

  const git = { repoURL: repo.url, revision: 'main', directories: [{ path: 'apps/*' }] };
  const template = templateOf({ destination: { server: IN_CLUSTER } }, { name: '{{path.basename}}' });

  await scene.create({ metadata, generators: [{ git }], template });
  await scene.has('a', 'b');
  return repo;
}

export function setsSuite(start) {
  test('Applications follow the clusters and their labels, and a set that is settled writes nothing', async () => {
    const scene = await start({ syncPeriodMs: 3_600_000 });
    await scene.addCluster('blue', { env: 'prod' });
    await scene.addCluster('green', { env: 'test' });

    await scene.create({
      generators: [{ clusters: { selector: { matchLabels: { env: 'prod' } } } }],
      template: templateOf({ destination: { server: '{{server}}' } }),
    });
    await scene.has('blue');
    expect((await scene.app('blue')).spec.destination).toEqual({ server: 'https://blue.example.com' });

    await scene.labelCluster('green', { env: 'prod' });
    await scene.has('blue', 'green');
    await scene.labelCluster('blue', { env: 'old' });
    await scene.has('green');

    await expect
      .poll(async () => (await scene.set()).status)
      .toMatchObject({ health: { status: 'Healthy' }, resourcesCount: 1, resources: [{ name: 'green' }] });

    await scene.restart();
    await scene.refresh();
    expect(scene.writes()).toEqual([{ verb: 'patch', kind: 'ApplicationSet', name: 'shop' }]);
  });

  test('an update keeps what others have a right to put on an Application, and undoes the rest', async () => {
    const scene = await start();
    await scene.create({
      generators: listOf('a'),
      syncPolicy: {},
      preservedFields: { labels: ['team'] },
      ignoreApplicationDifferences: [{ jqPathExpressions: ['.spec.info[] | select(.name == "note")'] }],
    });
    await scene.has('a');

    const kept = { 'argocd.argoproj.io/refresh': 'hard', 'notified.notifications.argoproj.io': '{}' };
    const theirs = { operation: { sync: { revision: 'abc' } }, status: { sync: { status: 'Synced' } } };
    const finalizers = [CASCADE_FINALIZER, 'example.com/audit'];

    await scene.editApp('a', {
      ...theirs,
      metadata: { finalizers, labels: { team: 'red', stray: 'x' }, annotations: { ...kept, stray: 'x' } },
      spec: { revisionHistoryLimit: 1, info: [{ name: 'note', value: 'mine' }] },
    });
    await scene.edit({ spec: { template: { spec: { source: { targetRevision: 'v2' } } } } });
    await expect.poll(async () => (await scene.app('a')).spec.source.targetRevision).toBe('v2');

    const app = await scene.app('a');
    expect(app).toMatchObject({ ...theirs, spec: { info: [{ name: 'note', value: 'mine' }] } });
    expect(app.spec.revisionHistoryLimit).toBeUndefined();
    expect([app.metadata.labels, app.metadata.annotations]).toEqual([{ team: 'red' }, kept]);
    expect(app.metadata.finalizers).toEqual(finalizers);
  });

  test("an Application that is nobody's is adopted, and another set's is left alone", async () => {
    const scene = await start();
    const { spec } = templateOf();
    const metadata = { namespace: scene.control, name: 'a' };
    const { uid } = (await scene.client.create(applicationKind, { ...typeOf(applicationKind), metadata, spec }))
      .metadata;

    await scene.create({ generators: listOf('a') });
    await expect
      .poll(async () => (await scene.app('a')).metadata)
      .toMatchObject({ uid, ownerReferences: [{ name: 'shop' }] });

    await scene.create({ generators: listOf('a', 'b'), template: templateOf({ revisionHistoryLimit: 3 }) }, 'rival');
    await scene.says('ErrorOccurred', 'Application a: it belongs to ApplicationSet shop', 'rival');

    expect(await scene.names()).toEqual(['a', 'b']);
    expect((await scene.app('a')).spec.revisionHistoryLimit).toBeUndefined();
  });

  test('a generator that fails deletes no Application', async () => {
    const scene = await start();
    const repo = await foldersSet(scene, NO_GRACE);

    await repo.git('branch', '--move', 'elsewhere');
    await scene.says('ErrorOccurred', 'spec.generators[0].git: ');
    await scene.refresh();
    expect(await scene.names()).toEqual(['a', 'b']);
    expect(await scene.condition('ParametersGenerated')).toMatchObject({ status: 'False' });

    await repo.commit({ 'apps/b': null });
    await repo.git('branch', '--move', 'main');
    await scene.has('a');
  });

  test('a generator that returns nothing, once, deletes nothing, and the grace period outlasts a restart', async () => {
    const scene = await start();
    const repo = await foldersSet(scene, grace('1h'));
    const { uid } = (await scene.app('a')).metadata;

    await repo.commit({ apps: null });
    await scene.says('DeletionHeld', 'the generators give nothing, so 2 Applications are kept until');

    await repo.commit({ 'apps/a/x': '', 'apps/b/x': '' });
    await expect.poll(() => scene.condition('DeletionHeld')).toBeUndefined();
    expect((await scene.app('a')).metadata.uid).toBe(uid);

    await repo.commit({ apps: null });
    await scene.says('DeletionHeld', 'kept until');
    const held = await scene.condition('DeletionHeld');
    await expect.poll(() => Date.now()).toBeGreaterThan(Date.parse(held.lastTransitionTime));

    await scene.restart();
    await scene.refresh();
    expect(await scene.condition('DeletionHeld')).toEqual(held);
    expect(await scene.names()).toEqual(['a', 'b']);

    await scene.edit({ metadata: grace('2s') });
    await scene.has();
  });

  test('a set that is deleted with --cascade=orphan leaves its Applications', async () => {
    const scene = await start();
    await scene.create({ generators: listOf('a') });
    await scene.has('a');

    await scene.client.remove(applicationSetKind, { namespace: scene.control, name: 'shop' }, 'Orphan');
    await expect.poll(() => scene.set()).toBeUndefined();
    expect((await scene.app('a')).metadata.ownerReferences).toBeUndefined();
  });

  test('a set that preserves resources does so when it is deleted, though it could not update its Applications', async () => {
    const scene = await start();
    await scene.create({ generators: listOf('a') });
    await scene.has('a');
    await scene.editApp('a', { metadata: { finalizers: [CASCADE_FINALIZER, 'example.com/audit'] } });

    await scene.edit({ spec: { generators: listOf('a', 'a'), syncPolicy: { preserveResourcesOnDeletion: true } } });
    await scene.says('ErrorOccurred', '2 results have the name a');
    await scene.remove();

    await expect
      .poll(async () => (await scene.app('a')).metadata)
      .toMatchObject({ deletionTimestamp: expect.any(String), finalizers: ['example.com/audit'] });
  });

  test('deleting a set deletes its Applications, unless its policy forbids that', async () => {
    const scene = await start();
    const syncPolicy = { applicationsSync: 'create-update', preserveResourcesOnDeletion: true };

    await scene.create({ generators: listOf('a') });
    await scene.create({ generators: listOf('b'), syncPolicy }, 'keeper');
    await scene.has('a', 'b');

    await Promise.all([scene.remove('keeper'), scene.remove()]);
    await expect.poll(() => scene.set('keeper')).toBeUndefined();
    await scene.has('b');
    expect((await scene.app('b')).metadata.ownerReferences).toBeUndefined();
  });
}
