// Waves and hooks.

import { expect, test } from 'vitest';
import { configMap, deployment, job, namespaceNamed, service, widgets } from '../manifests.ts';
import { failed, SUCCEEDED, SYNCED, waiting } from '../scene.ts';

const applied = (scene) => scene.recorder.writes().flatMap((write) => /^apply (.*)/.exec(write)?.[1] ?? []);

export function hooksSuite(newScene) {
  test('a database, its table, the application, its Ingress and a PostSync Job each wait for the one before', async () => {
    const scene = await newScene();
    const wave = (number) => ({ 'sync-wave': number });
    const ingress = {
      apiVersion: 'networking.k8s.io/v1',
      kind: 'Ingress',
      metadata: { name: 'todo', annotations: { 'argocd.argoproj.io/sync-wave': '3' } },
      spec: { rules: [{ host: 'todo.example.com' }] },
    };

    const revision = await scene.push([
      job('insert', { hook: 'PostSync', 'hook-delete-policy': 'HookSucceeded' }),
      ingress,
      deployment('todo', {}, wave(2)),
      service('todo', wave(2)),
      job('table', wave(1)),
      deployment('database'),
      service('database'),
      namespaceNamed(scene.namespace, wave(-1)),
    ]);
    await scene.createApp({ automated: { prune: true }, syncOptions: ['CreateNamespace=true'] });

    const order = [];
    async function stopsAfter(text, ...targets) {
      await scene.reaches(waiting(text));
      order.push(...targets);
      expect(applied(scene)).toEqual(order);
    }

    await stopsAfter('/database', `namespaces/${scene.namespace}`, 'services/database', 'deployments/database');
    await scene.makeReady('database');
    await stopsAfter('/table', 'jobs/table');
    await scene.endJob('table');
    await stopsAfter(`Deployment ${scene.namespace}/todo`, 'services/todo', 'deployments/todo');
    await scene.makeReady('todo');
    await stopsAfter('Ingress', 'ingresses/todo');

    const status = { loadBalancer: { ingress: [{ ip: '192.0.2.1' }] } };
    await scene.send('PATCH', `/apis/networking.k8s.io/v1/namespaces/${scene.namespace}/ingresses/todo/status`, {
      status,
    });
    await stopsAfter('completion of hook', 'jobs/insert');
    await scene.endJob('insert');

    await scene.settlesAt(revision);
    await expect.poll(() => scene.names('Job')).toEqual(['table']);
    expect(await scene.status()).toMatchObject({
      health: { status: 'Healthy' },
      summary: { externalURLs: ['http://todo.example.com/'] },
    });
  });

  test('a failed PreSync hook stops the sync, runs SyncFail, and is deleted if its policy says so', async () => {
    const scene = await newScene();
    await scene.push([
      job('migrate', { hook: 'PreSync', 'hook-delete-policy': 'HookFailed' }),
      job('alert-', { hook: 'SyncFail' }),
      job('never', { hook: 'Skip' }),
      configMap('settings'),
    ]);
    await scene.createApp({ automated: {} });

    await scene.endJob('migrate', 'Failed');
    const { metadata } = await scene.endJob('alert-');
    await scene.reaches(failed(`Job ${scene.namespace}/migrate: the Job is Failed`));

    await expect.poll(() => scene.names('Job')).toEqual([metadata.name]);
    await expect.poll(async () => (await scene.live('Job', metadata.name)).metadata.finalizers).toBeUndefined();
    expect(applied(scene)).toEqual(['jobs/migrate', `jobs/${metadata.name}`]);
  });

  test("Helm's hooks run by weight, its tests never, and one of two phases runs in each", async () => {
    const scene = await newScene();
    const helm = (hook, weight = 0) => ({ 'helm.sh/hook': hook, 'helm.sh/hook-weight': weight });
    await scene.push([
      job('both', helm('pre-install,pre-upgrade,post-upgrade', 5)),
      configMap('first', {}, helm('pre-install', -1)),
      job('test', helm('test')),
      configMap('settings'),
    ]);
    await scene.createApp({ automated: {} });

    await scene.endJob('both');
    await scene.endJob('both');
    await scene.reaches({ ...SUCCEEDED, ...SYNCED });

    expect(applied(scene)).toEqual(['configmaps/first', 'jobs/both', 'configmaps/settings', 'jobs/both']);
  });

  test('two syncs in a row each run the hook, and the apply strategy or a selection runs none', async () => {
    const scene = await newScene();
    await scene.push([configMap('hook', {}, { hook: 'PreSync' }), configMap('a'), configMap('b')]);
    await scene.createApp();

    await scene.sync({ resources: [{ kind: 'ConfigMap', name: 'b' }] });
    await scene.sync({ syncStrategy: { apply: {} } });
    await scene.sync();
    await scene.sync();

    expect(applied(scene)).toEqual(['configmaps/b', 'configmaps/a', 'configmaps/hook', 'configmaps/hook']);
  });

  test('a hook that ends and deletes itself while okrad is down still gives its result, and runs once', async () => {
    const scene = await newScene();
    const revision = await scene.push([job('migrate-', { hook: 'PreSync' }), configMap('settings')]);
    await scene.createApp({ automated: {} });
    await scene.reaches(waiting('completion of hook'));

    await scene.whileStopped(async () => scene.remove('Job', (await scene.endJob('migrate-')).metadata.name));

    await scene.settlesAt(revision);
    await expect.poll(() => scene.names('Job')).toEqual([]);
    expect(applied(scene)).toEqual([expect.stringMatching(/^jobs\/migrate-presync-/), 'configmaps/settings']);
  });

  test('a hook whose creation was never answered is not created again after a restart', async () => {
    const scene = await newScene();
    scene.recorder.loseAnswers(({ verb, query }) => verb === 'apply' && !query.dryRun);
    const revision = await scene.push([job('migrate-', { hook: 'PreSync' }), configMap('settings')]);
    await scene.createApp({ automated: {} });
    await expect.poll(() => scene.names('Job')).toHaveLength(1);

    await scene.whileStopped(async () => scene.recorder.loseAnswers(() => false));
    await scene.endJob('migrate-');

    await scene.settlesAt(revision);
    expect(applied(scene).filter((target) => target.startsWith('jobs/'))).toHaveLength(1);
  });

  test('a hook that is deleted before it ends fails the sync, which never hangs', async () => {
    const scene = await newScene();
    await scene.push([job('migrate', { hook: 'PreSync' }), configMap('settings')]);
    await scene.createApp({ automated: {} });
    await scene.reaches(waiting('completion of hook'));

    await scene.remove('Job', 'migrate');

    await scene.reaches(failed('deleted before it was done'));
    await scene.disappears('Job', 'migrate');
  });

  test('terminate works after a sync window has closed on the sync, and deletes the running hook', async () => {
    const scene = await newScene();
    const everything = { sourceRepos: ['*'], destinations: [{ server: '*', namespace: '*' }] };
    await scene.createProject('default', everything);
    await scene.push([job('migrate', { hook: 'PreSync' }), configMap('settings')]);
    await scene.createApp({ automated: {} });
    await scene.reaches(waiting('completion of hook'));

    await scene.edit('AppProject', 'default', {
      spec: { syncWindows: [{ kind: 'deny', schedule: '* * * * *', duration: '1h', applications: ['*'] }] },
    });
    await scene.reaches(waiting('blocked by sync window'));
    await scene.terminate();

    await scene.reaches(failed('Operation terminated'));
    await scene.disappears('Job', 'migrate');
    expect((await scene.app()).operation).toBeUndefined();
    expect(await scene.live('ConfigMap', 'settings')).toBeUndefined();
  });

  test('ARGOCD_SYNC_WAVE_DELAY holds the next wave', async () => {
    const scene = await newScene({ waveDelayMs: 3_600_000 });
    await scene.push([configMap('first'), configMap('second', {}, { 'sync-wave': 1 })]);
    await scene.createApp({ automated: {} });

    await scene.reaches(waiting('ARGOCD_SYNC_WAVE_DELAY'));
    expect(applied(scene)).toEqual(['configmaps/first']);
  });

  test('a CRD and its object are synced together, a Lua check gates the next wave, and the CRD is never pruned', async () => {
    const scene = await newScene();
    const group = `${scene.namespace}.example.com`;
    const { crd, widget } = widgets(group);
    const script = 'return { status = obj.status and "Healthy" or "Progressing", message = "from Lua" }';
    await scene.configure({ [`resource.customizations.health.${group}_Widget`]: script });

    const later = configMap('later', {}, { 'sync-wave': 1 });
    const revision = await scene.push([widget('one'), crd, later]);
    await scene.createApp({ automated: { prune: true } });
    await scene.reaches(waiting('from Lua'));

    await scene.send('PATCH', `/apis/${group}/v1/namespaces/${scene.namespace}/widgets/one`, {
      status: { done: true },
    });
    await scene.settlesAt(revision);

    await scene.settlesAt(await scene.push([widget('one'), later]));
    expect(scene.recorder.writes().filter((write) => write.startsWith('delete'))).toEqual([]);
  });

  test('a Job that becomes a hook under the same name is run, not pruned', async () => {
    const scene = await newScene();
    await scene.deliver([job('task')]);
    await scene.endJob('task');

    const revision = await scene.push([job('task', { hook: 'Sync' }), configMap('settings')]);
    await scene.reaches(waiting('completion of hook'));
    await scene.endJob('task');
    await scene.settlesAt(revision);
  });
}
