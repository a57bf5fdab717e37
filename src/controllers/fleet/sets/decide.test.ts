import { describe, expect, test } from 'vitest';
import { clusterSecret, list, setWorld } from '../../../../test/fleet/sets-world.ts';
import { CASCADE_FINALIZER } from '../../../api/application.ts';
import { refusedStatus } from './status.ts';
import { decideTeardown } from './teardown-decide.ts';

const MINUTE = 60_000;
const NO_GRACE = { annotations: { 'okra.mumo.co/deletion-grace': '0' } };
const ONE_PLACE = { template: { spec: { destination: { namespace: 'shop' } } } };

async function settled(names, spec = {}, others = []) {
  const world = setWorld({ generators: [list(...names)], ...spec }, others);
  await world.pass();

  const generate = (...next) => {
    world.edit({ generators: [list(...next)] });
    return world.pass();
  };

  return Object.assign(world, { generate });
}

test.each([
  ['sync', ['update a', 'update b', 'create d', 'delete c']],
  ['create-update', ['update a', 'update b', 'create d']],
  ['create-delete', ['create d', 'delete c']],
  ['create-only', ['create d']],
])('the policy %s does only what it names', async (applicationsSync, done) => {
  const world = await settled(['a', 'b', 'c'], { syncPolicy: { applicationsSync } });
  world.edit({ template: { spec: { source: { path: 'v2' } } } });

  expect((await world.generate('a', 'b', 'd')).done).toEqual(done);
  expect((await world.pass()).done).toEqual([]);
});

test('a result that cannot be rendered, or has the name of another, stops all deletions and nothing else', async () => {
  const world = await settled(['a', 'b', 'c']);

  expect(await world.generate('a', 'b', 'd', 'Not valid')).toMatchObject({
    done: ['create d'],
    message: expect.stringContaining('spec.generators[0], result 4: metadata.name is "Not valid"'),
  });
  expect(await world.generate('a', 'b', 'e', 'e')).toMatchObject({
    done: [],
    message: expect.stringContaining('2 results have the name e'),
  });
});

test('an Application whose cluster or project is unknown is neither written nor deleted', async () => {
  const world = await settled(['a'], { template: { spec: { destination: { server: null, name: '{{name}}' } } } }, [
    clusterSecret('a'),
  ]);
  world.others = [];

  expect(await world.generate('a', 'b')).toMatchObject({
    done: [],
    message: expect.stringContaining('no cluster Secret'),
  });

  world.edit({ template: { spec: { project: 'absent' } } });
  expect(await world.pass()).toMatchObject({
    done: [],
    message: expect.stringContaining('AppProject absent does not'),
  });
});

test.each(['Secret', 'Application'])('nothing is written while the watch of %ss is down', async (kind) => {
  const world = await settled(['a', 'b', 'c']);
  world.outdated[kind] = 'the watch is down';

  expect(await world.generate('a', 'b', 'd')).toMatchObject({ done: [], message: 'the watch is down' });
});

test('an Application that is being deleted is left alone, and made again afterwards', async () => {
  const world = await settled(['a']);
  world.editApp('a', { metadata: { deletionTimestamp: '2030-01-01T00:00:00Z', finalizers: ['example.com/x'] } });

  expect(await world.pass()).toMatchObject({ done: [], message: 'a is made again once its deletion has ended' });

  world.apps.clear();
  expect((await world.pass()).done).toEqual(['create a']);
});

test('preserveResourcesOnDeletion takes the finalizer away, even from an Application that goes in the same edit', async () => {
  const world = await settled(['a', 'b']);
  expect(world.apps.get('a').metadata.finalizers).toEqual([CASCADE_FINALIZER]);

  world.edit({ syncPolicy: { preserveResourcesOnDeletion: true } });
  const patch = { metadata: { finalizers: [] } };

  expect((await world.generate('a')).changes).toMatchObject([
    { action: 'update', patch },
    { action: 'delete', patch },
  ]);
});

test('a freeze keeps an Application whose deletion would take resources along', async () => {
  const expireTime = '2030-01-01T01:00:00Z';
  const freeze = {
    kind: 'Freeze',
    metadata: { namespace: 'argocd', name: 'sale' },
    spec: { reason: 'sale', expireTime },
  };
  const world = await settled(['a', 'b'], {}, [freeze]);

  expect(await world.generate('a')).toMatchObject({ done: [], wakeAt: Date.parse(expireTime) });

  world.now = Date.parse(expireTime);
  expect((await world.pass()).done).toEqual(['delete b']);
});

describe('the grace period', () => {
  test('half of a set goes at once, and more than half waits five minutes', async () => {
    const world = await settled(['a', 'b', 'c', 'd', 'e', 'f']);
    expect((await world.generate('a', 'b', 'c')).done).toEqual(['delete d', 'delete e', 'delete f']);

    const wakeAt = world.now + 5 * MINUTE;
    expect(await world.generate('a')).toMatchObject({
      done: [],
      wakeAt,
      message: expect.stringContaining('00:05:00Z'),
    });

    world.now = wakeAt - 1;
    expect((await world.pass()).done).toEqual([]);
    world.now = wakeAt;
    expect((await world.pass()).done).toEqual(['delete b', 'delete c']);
  });

  test('replacements do not end it', async () => {
    const world = await settled(['a', 'b']);

    expect((await world.generate('x', 'y', 'z')).done).toEqual(['create x', 'create y', 'create z']);
    expect((await world.pass()).done).toEqual([]);
  });

  test('it outlasts a spec that does not fit the schema, and starts again', async () => {
    const world = await settled(['a', 'b']);
    await world.generate('x', 'y', 'z');

    world.now += 5 * MINUTE;
    world.set = { ...world.set, status: refusedStatus(world.set.status, 'spec.template: is missing', world.now) };

    expect(world.set.status.health).toEqual({ status: 'Degraded', message: 'spec.template: is missing' });
    expect(await world.pass()).toMatchObject({ done: [], wakeAt: world.now + 5 * MINUTE });
  });

  test('an empty result does not inherit the time that a smaller loss has waited', async () => {
    const world = await settled(['a', 'b', 'c']);
    await world.generate('a');

    world.now += 5 * MINUTE;
    expect(await world.generate()).toMatchObject({ done: [], wakeAt: world.now + 5 * MINUTE });
  });

  test('small losses meanwhile do not prolong it', async () => {
    const world = await settled(['a', 'b']);
    const { wakeAt } = await world.generate('x', 'y', 'z');

    world.now += MINUTE;
    expect(await world.generate('x', 'y')).toMatchObject({ done: ['delete z'], wakeAt });
  });

  test('losses that come one by one count together, until a period has gone by', async () => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const [quick, slow] = [await settled(names), await settled(names)];
    quick.now += 60 * MINUTE;

    while (names.length > 1) {
      names.pop();
      slow.now += 6 * MINUTE;
      for (const world of [quick, slow]) await world.generate(...names);
    }

    expect([...quick.apps.keys()]).toEqual(['a', 'b', 'c']);
    expect([...slow.apps.keys()]).toEqual(['a']);
  });

  test.each([
    [[{ name: 'a' }], []],
    [[], ['delete a']],
  ])('a generator whose answer is kept for longer is asked again at its end, and says %j', async (answer, done) => {
    const git = { repoURL: 'https://git.example.com/apps.git', revision: 'main', directories: [{ path: '*' }] };
    const world = setWorld({ generators: [{ git: { ...git, requeueAfterSeconds: 1800 } }] });
    const answers = [[{ name: 'a' }], [], answer];
    world.sources = { browse: async () => ({ ok: true, value: answers.shift() }) };

    await world.pass();
    world.now += 30 * MINUTE;
    world.now = (await world.pass()).wakeAt;

    expect((await world.pass()).done).toEqual(done);
    await world.pass();
    expect(answers).toEqual([]);
  });

  test('time in which the generators failed does not count', async () => {
    const world = await settled(['a']);
    await world.generate('x');
    await world.generate('Not valid');

    world.now += 60 * MINUTE;
    expect(await world.generate('x')).toMatchObject({ done: [], wakeAt: world.now + 5 * MINUTE });
  });

  test('a period that cannot be read deletes nothing', async () => {
    const world = await settled(['a']);
    world.edit({}, { annotations: { 'okra.mumo.co/deletion-grace': 'soon' } });

    expect(await world.generate()).toMatchObject({ done: [], message: expect.stringContaining('must be a duration') });
  });
});

describe('a change of name', () => {
  async function renamed() {
    const world = await settled(['old'], ONE_PLACE);
    world.compare('old', 'web', 'cache');
    world.edit({}, NO_GRACE);

    expect((await world.generate('new')).done).toEqual(['create new']);
    return world;
  }

  test('the old Application stays while the sources of the new one cannot be read', async () => {
    const world = await renamed();
    world.compare('new');
    world.editApp('new', { status: { sync: { status: 'Unknown' } } });

    expect(await world.pass()).toMatchObject({ done: [], message: expect.stringContaining('old is deleted once new') });
  });

  test('it goes without its cascade only if all that it has is claimed', async () => {
    const [whole, partly] = [await renamed(), await renamed()];
    whole.compare('new', 'web', 'cache');
    partly.compare('new', 'web');

    expect((await whole.pass()).changes).toMatchObject([{ action: 'delete', patch: { metadata: { finalizers: [] } } }]);
    expect((await partly.pass()).changes).toMatchObject([{ action: 'delete', patch: undefined }]);
  });

  test('a destination is the same whether it has the name or the server of a cluster', async () => {
    const world = await settled(['old'], ONE_PLACE);
    world.edit({ template: { spec: { destination: { server: null, name: 'in-cluster' } } } }, NO_GRACE);

    expect((await world.generate('new')).done).toEqual(['create new']);
  });
});

test('a set that is deleted with --cascade=orphan deletes nothing, whatever its order', async () => {
  const strategy = { type: 'RollingSync', deletionOrder: 'Reverse', rollingSync: { steps: [{}] } };
  const { set, apps } = await settled(['a'], { strategy });
  const orphaning = { ...set, metadata: { ...set.metadata, finalizers: ['orphan'] } };

  expect(decideTeardown(set, [...apps.values()], []).changes).toHaveLength(1);
  expect(decideTeardown(orphaning, [...apps.values()], []).changes).toEqual([]);
});

describe('ignoreApplicationDifferences', () => {
  const helm = (...parameters) => ({ source: { helm: { parameters } } });

  test('an ignored field is set at creation, and then only for the Applications that no rule names', async () => {
    const world = await settled(['a', 'b'], {
      template: { spec: { syncPolicy: { automated: {} } } },
      ignoreApplicationDifferences: [{ name: 'a', jsonPointers: ['/spec/syncPolicy'] }],
    });
    expect(world.apps.get('a').spec.syncPolicy).toEqual({ automated: {} });

    for (const name of ['a', 'b']) world.editApp(name, { spec: { syncPolicy: null } });
    expect((await world.pass()).done).toEqual(['update b']);
  });

  test('an ignored value in a list survives a change to the rest of the list', async () => {
    const world = await settled(['a'], {
      template: { spec: helm({ name: 'tag', value: '1' }) },
      ignoreApplicationDifferences: [
        { jqPathExpressions: ['.spec.source.helm.parameters[] | select(.name == "tag").value'] },
      ],
    });

    world.editApp('a', { spec: helm({ name: 'tag', value: '7' }) });
    expect((await world.pass()).done).toEqual([]);

    world.edit({ template: { spec: helm({ name: 'size', value: 'big' }, { name: 'tag', value: '1' }) } });
    await world.pass();

    expect(world.apps.get('a').spec).toMatchObject(helm({ name: 'size', value: 'big' }, { name: 'tag', value: '7' }));
    expect((await world.pass()).done).toEqual([]);
  });

  test('a rule that cannot run leaves the Application alone', async () => {
    const world = await settled(['a'], { ignoreApplicationDifferences: [{ jqPathExpressions: ['.spec['] }] });
    world.editApp('a', { spec: { revisionHistoryLimit: 1 } });

    expect(await world.pass()).toMatchObject({
      done: [],
      message: expect.stringContaining('ignoreApplicationDifferences[0]'),
    });
  });
});
