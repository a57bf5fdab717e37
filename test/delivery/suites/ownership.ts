// Whose a resource is: taking over from Argo CD, sharing between Applications, projects, and deletion.

import { expect, test } from 'vitest';
import { configMap, deployment, job, namespaceNamed } from '../manifests.ts';
import { CASCADE, condition, containing, failed, IN_CLUSTER, OUT_OF_SYNC, SYNCED, waiting } from '../scene.ts';

const deleted = (scene) => scene.recorder.writes().flatMap((write) => /^delete \w+\/(.*)/.exec(write)?.[1] ?? []);
const gone = (scene, name = 'web') => expect.poll(() => scene.app(name)).toBeUndefined();

export function ownershipSuite(newScene) {
  test.each([
    ['annotation', []],
    ['annotation', ['--server-side']],
    ['label', []],
  ])(
    'what Argo CD tracked by %s and applied with %j is adopted in place, and then follows Git',
    async (method, flags) => {
      const scene = await newScene();
      const { namespace } = scene;

      const tracked = (object, group) => ({
        ...object,
        metadata: {
          name: object.metadata.name,
          ...(method === 'label'
            ? { labels: { 'app.kubernetes.io/instance': 'web' } }
            : {
                annotations: {
                  'argocd.argoproj.io/tracking-id': `web:${group}/${object.kind}:${namespace}/${object.metadata.name}`,
                },
              }),
        },
      });
      const items = [tracked(deployment('web', { minReadySeconds: 5 }), 'apps'), tracked(configMap('stale'), '')];
      await scene.cluster.kubectl(
        ['apply', '-n', namespace, '--field-manager=argocd-controller', ...flags, '-f', '-'],
        JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
      );
      const before = await scene.live('Deployment', 'web');

      const revision = await scene.push([deployment('web', { minReadySeconds: 5 }), configMap('stale')]);
      await scene.createApp({ automated: { prune: true, selfHeal: true } });
      await scene.settlesAt(revision);

      expect(await scene.live('Deployment', 'web')).toMatchObject({
        metadata: { uid: before.metadata.uid },
        spec: before.spec,
      });
      expect(scene.recorder.writes().sort()).toEqual(['patch configmaps/stale', 'patch deployments/web']);

      await scene.settlesAt(await scene.push([deployment('web')]));
      const { minReadySeconds, ...rest } = before.spec;
      expect((await scene.live('Deployment', 'web')).spec).toEqual(rest);
      expect(deleted(scene)).toEqual(['stale']);
    },
  );

  test("what only Argo CD's status remembers is pruned, but not a copy of its marks or what Helm labelled", async () => {
    const scene = await newScene();
    const id = { 'tracking-id': `web:/ConfigMap:${scene.namespace}/left` };
    await scene.create(configMap('left', {}, id));
    await scene.create(configMap('copy', {}, id));
    await scene.create({
      ...configMap('helm'),
      metadata: { name: 'helm', labels: { 'app.kubernetes.io/instance': 'web' } },
    });

    const revision = await scene.push([configMap('settings')]);
    const resources = ['left', 'copy', 'helm'].map((name) => ({
      version: 'v1',
      kind: 'ConfigMap',
      namespace: scene.namespace,
      name,
    }));
    await scene.create({ ...scene.appObject('web', { automated: { prune: true } }), status: { resources } });

    await scene.settlesAt(revision);
    expect(await scene.names('ConfigMap')).toEqual(['copy', 'helm', 'settings']);
  });

  test('a resource that one commit moves to another Application keeps its uid, though that one has not looked yet', async () => {
    const scene = await newScene({ syncPeriodMs: 3_600_000 });
    await scene.repo.commit({ 'web/all.yaml': [configMap('a'), configMap('moved')], 'api/all.yaml': [configMap('b')] });
    for (const name of ['web', 'api']) await scene.createApp({ automated: { prune: true } }, name);
    for (const name of ['web', 'api']) await scene.reaches(SYNCED, name);

    const revision = await scene.repo.commit({
      'web/all.yaml': [configMap('a')],
      'api/all.yaml': [configMap('b'), configMap('moved')],
    });
    await scene.refresh();
    await scene.reaches({ operationState: { phase: 'Succeeded', syncResult: { revision } } });
    await scene.refresh('api');
    await scene.settlesAt(revision, 'api');
    expect(await scene.refresh()).toMatchObject(SYNCED);

    expect(deleted(scene)).toEqual([]);
    expect((await scene.live('ConfigMap', 'moved')).metadata.annotations['argocd.argoproj.io/tracking-id']).toMatch(
      /^api:/,
    );
  });

  test('a shared resource is warned of, is not fought over, and outlives one owner, as does its namespace', async () => {
    const scene = await newScene();
    const automated = { prune: true, selfHeal: true };
    await scene.deliver([configMap('shared'), namespaceNamed(scene.namespace)], { automated, metadata: CASCADE });
    await scene.deliver([configMap('shared'), configMap('own')], { automated }, 'api');

    expect(await scene.refresh('api')).toMatchObject({
      ...SYNCED,
      ...condition('SharedResourceWarning', 'Application web'),
    });
    expect(await scene.sync({ syncOptions: ['FailOnSharedResource=true'] }, 'api')).toMatchObject({
      phase: 'Failed',
      message: containing('FailOnSharedResource'),
    });
    expect(scene.recorder.writes().filter((write) => write.endsWith('/shared'))).toHaveLength(1);

    await scene.deleteApp();
    await gone(scene);
    expect(deleted(scene)).toEqual([]);
    expect(await scene.refresh('api')).toMatchObject(SYNCED);
  });

  test('a cascade runs PreDelete, deletes the last wave first but for Delete=false, and then runs PostDelete', async () => {
    const scene = await newScene();
    await scene.deliver(
      [
        configMap('early'),
        configMap('late', {}, { 'sync-wave': 1 }),
        configMap('kept', {}, { 'sync-options': 'Delete=false' }),
        job('before', { hook: 'PreDelete' }),
        job('after', { hook: 'PostDelete', 'hook-delete-policy': 'HookSucceeded' }),
      ],
      { metadata: CASCADE },
    );

    await scene.deleteApp();
    await scene.endJob('before', 'Failed');
    await scene.reaches(condition('DeletionError', 'PreDelete hook'));
    expect(deleted(scene)).toEqual([]);

    await scene.push([
      job('before', { hook: 'PreDelete' }, 'mended'),
      job('after', { hook: 'PostDelete', 'hook-delete-policy': 'HookSucceeded' }),
    ]);
    await scene.endJob('before');
    await scene.appears('Job', 'after');
    await scene.whileStopped(() => scene.endJob('after'));

    await gone(scene);
    expect(deleted(scene)).toEqual(['before', 'before', 'late', 'early', 'after']);
    expect(scene.recorder.writes().filter((write) => write === 'apply jobs/after')).toHaveLength(1);
    expect([await scene.names('ConfigMap'), await scene.names('Job')]).toEqual([['kept'], []]);
  });

  test("deleting a parent deletes its children's resources only where they cascade too", async () => {
    const scene = await newScene();
    await scene.repo.commit({ 'web/all.yaml': [configMap('web')], 'api/all.yaml': [configMap('api')] });
    const children = [
      scene.appObject('web', { automated: {}, metadata: CASCADE }),
      scene.appObject('api', { automated: {} }),
    ];
    await scene.deliver(children, { metadata: CASCADE }, 'parent');
    await expect.poll(() => scene.names('ConfigMap')).toEqual(['api', 'web']);

    await scene.deleteApp('parent');

    await expect.poll(() => scene.names('Application')).toEqual([]);
    expect(await scene.names('ConfigMap')).toEqual(['api']);
  });

  test('an Application that is deleted in the middle of a hook leaves no finalizer on it', async () => {
    const scene = await newScene();
    await scene.push([job('migrate', { hook: 'PreSync' }), configMap('settings')]);
    await scene.createApp({ automated: {} });
    await scene.appears('Job', 'migrate');

    await scene.deleteApp();

    await gone(scene);
    await expect.poll(async () => (await scene.live('Job', 'migrate'))?.metadata.finalizers).toBeUndefined();
  });

  test('nor does one whose status had yet to name that hook', async () => {
    const scene = await newScene();
    await scene.push([job('migrate', { hook: 'PreSync' }), configMap('settings')]);
    await scene.createApp({ automated: {} });
    await scene.appears('Job', 'migrate');

    await scene.whileStopped(async () => {
      await scene.editApp({ status: { resources: null, operationState: { syncResult: { resources: null } } } });
      await scene.deleteApp();
    });

    await gone(scene);
    await expect.poll(async () => (await scene.live('Job', 'migrate'))?.metadata.finalizers).toBeUndefined();
  });

  test('a project refuses a source, a destination and a kind by name, and nothing is applied', async () => {
    const scene = await newScene();
    await scene.push([configMap('settings'), namespaceNamed(`${scene.namespace}-new`)]);
    await scene.createApp({ project: 'team', automated: {} });
    await scene.reaches(condition('InvalidSpecError', 'team'));

    await scene.createProject('team', {
      sourceRepos: ['https://example.com/*'],
      destinations: [{ server: IN_CLUSTER, namespace: 'elsewhere' }],
    });
    await scene.reaches(condition('InvalidSpecError', scene.namespace));

    await scene.edit('AppProject', 'team', { spec: { destinations: [{ server: '*', namespace: 'work-*' }] } });
    await scene.reaches(condition('InvalidSpecError', scene.repo.url));

    await scene.edit('AppProject', 'team', { spec: { sourceRepos: ['*'] } });
    await scene.reaches(condition('InvalidSpecError', `Namespace ${scene.namespace}-new`));
    expect(await scene.sync()).toMatchObject({ phase: 'Failed', message: containing('team') });
    expect(scene.recorder.writes()).toEqual([]);

    await scene.edit('AppProject', 'team', { spec: { clusterResourceWhitelist: [{ group: '', kind: 'Namespace' }] } });
    await scene.sync();
    await scene.reaches(SYNCED);
  });

  test('a deny window holds an automated sync, and lets a manual one through if it says so', async () => {
    const scene = await newScene();
    const syncWindows = [
      { kind: 'deny', schedule: '* * * * *', duration: '1h', applications: ['*'], manualSync: true },
    ];
    await scene.createProject('default', {
      sourceRepos: ['*'],
      destinations: [{ server: '*', namespace: '*' }],
      syncWindows,
    });
    await scene.push([configMap('settings')]);
    await scene.createApp({ automated: {} });

    await scene.reaches({ ...OUT_OF_SYNC, ...condition('SyncWindowWarning') });
    expect(await scene.sync()).toMatchObject({ phase: 'Succeeded' });
  });

  test('a prune waits while the Application that may have received the resource cannot be read', async () => {
    const scene = await newScene();
    await scene.deliver([configMap('a'), configMap('moved')]);
    await scene.deliver([configMap('b')], {}, 'api');

    await scene.repo.commit({ 'web/all.yaml': [configMap('a')], 'api/all.yaml': 'kind: [\n' });
    await scene.reaches(waiting('Application api may declare'));

    const revision = await scene.push([configMap('b'), configMap('moved')], 'api');
    for (const name of ['api', 'web']) await scene.settlesAt(revision, name);
    expect(deleted(scene)).toEqual([]);
  });

  test('a namespace is neither pruned under what is still declared, nor deleted under what is kept', async () => {
    const scene = await newScene();
    const kept = configMap('kept', {}, { 'sync-options': 'Delete=false' });
    await scene.deliver([namespaceNamed(scene.namespace), kept], { metadata: CASCADE });

    await scene.settlesAt(await scene.push([kept]));
    await scene.settlesAt(await scene.push([namespaceNamed(scene.namespace), kept]));
    await scene.deleteApp();

    await gone(scene);
    expect(deleted(scene)).toEqual([]);
  });

  test('an Application that never synced does not take what another left behind', async () => {
    const scene = await newScene();
    await scene.deliver([configMap('left')]);
    await scene.deleteApp();
    await scene.createApp({ source: { path: 'web' }, metadata: CASCADE }, 'api');
    await scene.refresh('api');

    await scene.deleteApp('api');
    await gone(scene, 'api');
    expect(await scene.names('ConfigMap')).toEqual(['left']);
  });

  test('a project that is tightened in the middle of a sync stops it, and outlives its Application', async () => {
    const scene = await newScene();
    await scene.createProject('team', { sourceRepos: ['*'], destinations: [{ server: '*', namespace: '*' }] });
    await scene.push([deployment('first'), job('second', { hook: 'PostSync' })]);
    await scene.createApp({ project: 'team', automated: {} });
    await scene.reaches(waiting('first'));

    await scene.edit('AppProject', 'team', {
      metadata: CASCADE,
      spec: { namespaceResourceBlacklist: [{ group: 'batch', kind: 'Job' }] },
    });
    await scene.remove('AppProject', 'team');
    await scene.refresh();
    await scene.makeReady('first');
    await scene.reaches(failed('team'));
    expect([await scene.names('Job'), await scene.names('AppProject')]).toEqual([[], ['team']]);

    await scene.deleteApp();
    await scene.disappears('AppProject', 'team');
  });
}
