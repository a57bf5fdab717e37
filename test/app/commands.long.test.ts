// The commands that need only the management cluster, against the real engine.

import { describe, expect, test } from 'vitest';
import { CASCADE_FINALIZER } from '../../src/api/application.ts';
import { deleteAlone, deleteWithResources } from '../../src/operations/app/delete.ts';
import { configMap, deployment, job } from '../delivery/manifests.ts';
import { CASCADE, condition, containing, failed, IN_CLUSTER, OUT_OF_SYNC, SYNCED, waiting } from '../delivery/scene.ts';
import { connectionTo } from '../support/controllers.ts';
import { appScene } from './okractl.ts';

const failure = (text, status = 1) => ({ status, stderr: containing(text) });
const colour = async (scene) => (await scene.live('ConfigMap', 'paint')).data.colour;
const paint = (value) => [configMap('paint', { colour: value })];

describe('editing', () => {
  test('create, set and unset change only what their flags name', async () => {
    const { scene, okractl, ok } = await appScene();
    const create = `create web --repo ${scene.repo.url} --path web --dest-server ${IN_CLUSTER} -l team=shop`;

    expect(await ok(create)).toBe("application 'web' created\n");
    expect(await ok(create)).toBe("application 'web' unchanged\n");
    expect(await okractl(`${create} --revision v2`)).toMatchObject(failure('--upsert'));
    expect(await ok(`${create} --revision v2 --upsert --set-finalizer`)).toBe("application 'web' updated\n");

    await ok('set web --dest-name in-cluster --self-heal --auto-prune --sync-policy auto --sync-option Prune=false');
    await ok('set web --kustomize-image host:5000/a:1,b:1 --kustomize-image host:5000/a:2 --self-heal=false');
    await ok('set web --sync-option Prune=confirm --sync-retry-limit -1');

    const source = { repoURL: scene.repo.url, path: 'web', targetRevision: 'v2' };
    const { metadata, spec } = await scene.app();
    expect(metadata).toMatchObject({ labels: { team: 'shop' }, finalizers: [CASCADE_FINALIZER] });
    expect(spec).toEqual({
      project: 'default',
      source: { ...source, kustomize: { images: ['host:5000/a:2', 'b:1'] } },
      destination: { name: 'in-cluster' },
      syncPolicy: { automated: { prune: true }, syncOptions: ['Prune=confirm'], retry: { limit: -1 } },
    });

    await ok('unset web --kustomize-image host:5000/a --kustomize-image b --nameprefix --values-literal');
    expect((await scene.app()).spec.source).toEqual(source);

    expect(await ok('list -l team=shop -o name')).toBe(`${scene.control}/web\n`);
    expect(await ok('list -p other -o json')).toBe('[]\n');
    expect(await ok('list')).toMatch(/web +in-cluster .* Auto-Prune/);
  });

  test('a file gives an Application, and one of its sources can be changed', async () => {
    const { scene, okractl, ok } = await appScene();
    const sources = ['a', 'b'].map((name) => ({ repoURL: scene.repo.url, path: name, name }));
    const { spec, ...object } = scene.appObject('web');
    await scene.repo.commit({
      'app.yaml': { ...object, spec: { project: '', destination: spec.destination, sources } },
    });

    await ok(`create -f ${scene.repo.folder}/app.yaml`);
    expect(await okractl('set web -p a=1')).toMatchObject(failure('several sources'));
    await ok(`set ${scene.control}/web --source-name b -p a=1 --helm-set-string a=x=y --values one --values two`);

    const helm = { parameters: [{ name: 'a', value: 'x=y', forceString: true }], valueFiles: ['one', 'two'] };
    expect((await scene.app()).spec).toEqual({
      project: '',
      destination: spec.destination,
      sources: [sources[0], { ...sources[1], helm }],
    });
  });

  test('wrong usage exits 2, a refusal exits 1, and neither writes', async () => {
    const { scene, okractl } = await appScene();
    await scene.createApp();
    const { spec } = await scene.app();
    const create = `create new --repo ${scene.repo.url}`;

    for (const [line, text, status] of [
      ['set web --plugin-env A=b', '--plugin-env is not supported', 2],
      ['wait web --hydrated', '--hydrated is not supported', 2],
      ['set web', 'at least one flag', 2],
      ['sync', 'either name', 2],
      ['delete --selector= --yes', 'may not be empty', 2],
      ['get other/web', 'name only one', 2],
      ['sync web --revisions a', '--source-positions', 2],
      ['set web --auto-prune', '--sync-policy automated', 2],
      [`${create} --path web --dest-name in-cluster --self-heal`, '--sync-policy automated', 2],
      [`${create} --dest-name in-cluster`, 'give --path', 2],
      [`${create} --path web`, '--dest-name or --dest-server', 2],
      ['set web --sync-option Prnue=false', 'is not a sync option', 2],
      ['set web --helm-set a=1 --nameprefix b', 'helm and kustomize are both set', 1],
      ['set web --path /web', 'is absolute', 1],
      ['set web --ref a.b', 'may hold only letters', 1],
      ['create new --repo ./shop --path web --dest-name in-cluster', './shop: a URL may not hold', 1],
      ['set web --project none', 'none', 1],
      ['sync web --resource apps:Deployment:none', 'none of its resources matches', 1],
      ['rollback web', 'no earlier sync', 1],
      ['terminate-op web', 'no operation', 1],
      ['get none', 'no Application none', 1],
    ]) {
      expect(await okractl(line), line).toMatchObject({ ...failure(text, status), stdout: '' });
    }

    expect((await scene.app()).spec).toEqual(spec);
    expect((await scene.status())?.operationState).toBeUndefined();
    expect(await scene.app('new')).toBeUndefined();
  });

  test('a source that cannot be rendered can be mended in steps', async () => {
    const { scene, ok } = await appScene();
    await scene.createApp({ source: { path: '/web', helm: {}, kustomize: { namePrefix: 'a' } } });

    await ok('unset web --nameprefix');
    await ok('set web --path web');
    expect((await scene.app()).spec.source).toEqual({ repoURL: scene.repo.url, path: 'web', helm: {} });
  });
});

describe('syncing', () => {
  test('a sync reports its own result, and fails while something is left to prune', async () => {
    const { scene, okractl, ok } = await appScene();
    const revision = await scene.push([...paint('blue'), configMap('spare')]);
    await scene.createApp();

    await ok('sync web --dry-run');
    expect(await scene.names('ConfigMap')).toEqual([]);
    expect(await okractl('history web')).toEqual({ status: 0, stdout: '', stderr: containing('has no history') });

    const synced = await okractl('sync web --info ticket=7');
    expect(synced).toMatchObject({ status: 0, stderr: containing('/paint: Synced') });
    expect(synced.stdout).toContain(`Sync Status:        Synced to HEAD (${revision.slice(0, 7)})`);
    expect((await scene.status()).history[0].initiatedBy.username).toMatch(/./);

    await scene.push(paint('red'));
    expect(await okractl('sync web')).toMatchObject(failure('1 resource requires pruning; sync with --prune'));

    await scene.push([configMap('Not_A_Name')]);
    expect(await okractl('sync web')).toMatchObject(failure('the sync ended as Failed'));

    await scene.push([...paint('green'), configMap('spare', { colour: 'green' })]);
    await scene.refresh();
    await ok('sync web --resource !:ConfigMap:spare');
    expect([await colour(scene), (await scene.live('ConfigMap', 'spare')).data.colour]).toEqual(['green', 'blue']);
  });

  test('a rollback holds under automated sync, until the next sync', async () => {
    const { scene, ok } = await appScene();
    const first = await scene.deliver(paint('blue'), { automated: { selfHeal: true } });
    await scene.settlesAt(await scene.push(paint('red')));

    expect(await ok('history web')).toMatch(
      new RegExp(`^SOURCE .*\nID +DATE +REVISION\n0 .* HEAD \\(${first.slice(0, 7)}\\)\n1 `),
    );
    expect(await ok('get web')).toContain('Automated (Self-heal)');
    expect(await ok('get web')).not.toContain('Phase:');
    expect(await ok('get web --show-operation')).toMatch(/Phase: +Succeeded/);
    await ok('rollback web');

    expect(await ok('get web --refresh')).toContain('RollbackWarning');
    expect(await colour(scene)).toBe('blue');

    await ok('sync web');
    expect(await colour(scene)).toBe('red');
  });

  test('a second sync is refused while one runs, and terminate-op ends that', async () => {
    const { scene, okractl, ok } = await appScene();
    await scene.push([job('migrate', { hook: 'PreSync' })]);
    await scene.createApp();

    await ok('sync web --async');
    await scene.appears('Job', 'migrate');
    expect(await okractl('sync web')).toMatchObject(failure('already in progress'));

    await ok('terminate-op web');
    await scene.reaches(failed('terminated'));
    expect(await ok('wait web --operation')).toMatch(/Phase: +Failed/);
  });

  test('a sync shows in get, and fails a wait that sees it fail', async () => {
    const { scene, start, okractl, ok } = await appScene();
    await scene.push([...paint('blue'), job('migrate', { hook: 'PreSync' })]);
    await scene.createApp();
    await scene.reaches(OUT_OF_SYNC);

    await ok('sync web --async');
    await scene.reaches(waiting('migrate'));
    expect(await ok('get web')).toMatch(/Phase: +Running\n[^]*Message: .*migrate/);

    const wait = start('wait web --operation');
    await expect.poll(() => wait.stderr).toContain('a sync is under way');
    await scene.endJob('migrate', 'Failed');

    expect(await wait.finished).toMatchObject(failure('the sync ended as Failed'));
    expect(await ok('get web')).toMatch(/Phase: +Failed\n[^]*Message: .*the Job is Failed/);
    expect((await okractl('wait web --timeout 200ms')).stderr).toMatch(
      /timed out .*its sync status is OutOfSync; .* waits for `okractl app sync web`; .*the Job is Failed.*\n$/,
    );
  });

  test('a wait fails on an automated sync whose PostSync hook has failed, though all is Synced and Healthy', async () => {
    const { scene, okractl, ok } = await appScene();
    await scene.push([...paint('blue'), job('smoke', { hook: 'PostSync' })]);
    await scene.createApp({ automated: {} });
    await scene.endJob('smoke', 'Failed');
    await scene.reaches({ ...SYNCED, health: { status: 'Healthy' }, ...failed('the Job is Failed') });

    await ok('get web --refresh');
    expect(await okractl('wait web')).toMatchObject(failure('SyncError'));
    expect(await okractl('wait web --operation')).toMatchObject(failure('SyncError'));
  });

  test('the last line of a wait that times out has the error that held it', async () => {
    const { scene, okractl } = await appScene();
    await scene.push(paint('blue'), 'other');
    await scene.createApp();
    await scene.reaches(condition('ComparisonError'));

    expect((await okractl('wait web --timeout 200ms')).stderr).toMatch(
      /timed out .*its sync status is Unknown; ComparisonError: .*path web does not exist\n$/,
    );
  });

  test('a closed window refuses a sync, and allows a dry run', async () => {
    const { scene, okractl, ok } = await appScene();
    const syncWindows = [{ kind: 'deny', schedule: '* * * * *', duration: '1h', applications: ['*'] }];
    await scene.createProject('frozen', {
      sourceRepos: ['*'],
      destinations: [{ server: '*', namespace: '*' }],
      syncWindows,
    });
    await scene.push(paint('blue'));
    await scene.createApp({ project: 'frozen' });
    await scene.reaches(OUT_OF_SYNC);

    expect(await okractl('sync web')).toMatchObject(failure('allows no sync'));
    expect((await scene.app()).operation).toBeUndefined();
    expect(await ok('get web')).toContain('Sync Denied');
    await ok('sync web --dry-run');
  });

  test('confirm-deletion lets a prune go on', async () => {
    const { scene, ok } = await appScene();
    await scene.deliver([...paint('blue'), configMap('precious', {}, { 'sync-options': 'Prune=confirm' })]);
    await scene.push(paint('blue'));
    await scene.reaches(waiting('confirm'));

    await ok('confirm-deletion web');
    await scene.disappears('ConfigMap', 'precious');
  });

  test('a wait says what it waits for, and ends when that has come', async () => {
    const { scene, start } = await appScene();
    await scene.deliver([deployment('api')]);

    const wait = start('wait web');
    await expect.poll(() => wait.stderr).toContain('its health is Progressing');
    await scene.makeReady('api');

    expect(await wait.finished).toMatchObject({ status: 0, stdout: containing('Health Status:      Healthy') });
  });

  test('with no controller, no old status or result passes for an answer', async () => {
    const { scene, start, okractl, ok } = await appScene();
    await scene.deliver(paint('blue'));
    const silence = failure('check that okrad is running');

    let sync;
    await scene.whileStopped(async () => {
      const timedOut = await okractl('sync web --timeout 200ms');
      expect(timedOut).toMatchObject(silence);
      expect(timedOut.stderr).toContain('the request stays');
      expect(await ok('terminate-op web')).toContain('withdrawn');
      await ok('wait web');

      await ok('set web --revision main');
      expect(await okractl('wait web --timeout 200ms')).toMatchObject(failure('its status is of an earlier spec'));
      expect(await okractl('get web --refresh --timeout 200ms')).toMatchObject(silence);

      sync = start('sync web');
      await expect.poll(() => sync.stderr).toContain('no answer for 5s; check that okrad is running');
    });

    expect(await sync.finished).toMatchObject({ status: 0 });
  });
});

describe('deleting', () => {
  test('a cascade says its scope, children included, and needs --yes where there is no terminal', async () => {
    const { scene, okractl, ok } = await appScene();
    const spec = { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Gi' } } };
    const claim = { apiVersion: 'v1', kind: 'PersistentVolumeClaim', metadata: { name: 'data' }, spec };

    await scene.push([claim, configMap('a'), configMap('b')], 'db');
    await scene.deliver([scene.appObject('db', { automated: {}, metadata: CASCADE })]);
    await scene.reaches(SYNCED, 'db');

    const { status, stderr } = await okractl('delete web');
    expect(status).toBe(1);
    expect(stderr).toMatch(/up to 4\):\n +2 ConfigMap\n[^]*with their resources \(1\): db\nVolumes.*\/data\n[^]*--yes/);
    expect((await scene.app()).metadata.finalizers ?? []).toEqual([]);

    await ok('delete db --cascade=false');
    expect(await scene.names('ConfigMap')).toEqual(['a', 'b']);
  });

  test('a cascade runs the delete hooks of an Application that had no finalizer', async () => {
    const { scene, start } = await appScene();
    await scene.deliver([...paint('blue'), job('backup', { hook: 'PreDelete' })]);

    const deletion = start('delete web --yes --wait -p background');
    await scene.appears('Job', 'backup');
    expect(await colour(scene)).toBe('blue');
    await scene.endJob('backup');

    expect(await deletion.finished).toMatchObject({ status: 0, stdout: "application 'web' deleted\n" });
    expect([await scene.app(), await scene.live('ConfigMap', 'paint')]).toEqual([undefined, undefined]);
  });

  test('--cascade=false releases a deletion that is stuck', async () => {
    const { scene, ok } = await appScene();
    await scene.deliver([...paint('blue'), job('backup', { hook: 'PreDelete' })], { metadata: CASCADE });

    expect(await ok('delete web --yes')).toMatch(/^application 'web' deletion has begun; /);
    await scene.appears('Job', 'backup');
    await scene.reaches(condition('DeletionWarning'));
    await ok('delete web --cascade=false --wait');

    expect([await scene.app(), await colour(scene)]).toEqual([undefined, 'blue']);
    expect((await scene.live('Job', 'backup')).metadata.finalizers ?? []).toEqual([]);
  });

  test('one outside the control namespace is held, and its hint releases that very Application', async () => {
    const { scene, ok } = await appScene({ isAstray: true });
    await scene.createApp({ metadata: CASCADE });
    await scene.deleteApp();

    const hint = `delete ${scene.control}/web --cascade=false`;
    await scene.reaches(condition('DeletionError', `okractl app ${hint}`));

    expect(await ok(hint)).toBe("application 'web' deleted\n");
    expect(await scene.app()).toBeUndefined();
  });

  test('with no controller, a cascade keeps its hooks for later, and an Application can still be released', async () => {
    const { scene } = await appScene();
    await scene.deliver([...paint('blue'), job('backup', { hook: 'PreDelete' })]);

    const control = { client: scene.client, connection: connectionTo(scene.cluster), namespace: scene.control };
    const warnings = [];
    const deletion = { graceMs: 100, onWarning: (warning) => warnings.push(warning) };

    await scene.whileStopped(async () => deleteWithResources(control, [await scene.app()], deletion));
    await scene.appears('Job', 'backup');

    await scene.whileStopped(async () => {
      await deleteAlone(control, [await scene.app()], deletion);
      expect(await scene.app()).toBeUndefined();
    });

    expect(warnings).toEqual([containing('stays until it does'), containing('may keep a finalizer')]);
    expect(await colour(scene)).toBe('blue');
  });
});
