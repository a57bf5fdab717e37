import { expect, test } from 'vitest';
import { application, clusterSecret, GATE, serverOf } from '../../../test/cell/simulation/fleet.ts';
import { CHECK, WATCH } from '../../../test/cell/simulation/verdicts.ts';
import { servingFleet, World } from '../../../test/cell/simulation/world.ts';
import { applicationKind } from '../../api/application.ts';
import { secretKind } from '../../api/core.ts';
import { CLUSTER_LABEL } from '../../api/labels.ts';
import { labelValueFrom } from '../../domain/fitted-names.ts';

const STEPS = [{ setWeight: 10 }, { pause: {} }, { setWeight: 50 }, { pause: {} }];
const HELD = { phase: 'Waiting', reason: 'AwaitingApplications', weights: 'a1=100 a2=0' };
const AT_TEN = { reason: 'AwaitingApproval', weights: 'a1=90 a2=10' };

const gated = (spec = {}, names = ['a1']) => servingFleet({ steps: STEPS, applications: GATE, ...spec }, names);

async function atTen(spec = {}) {
  const world = await gated(spec);

  world.add('a2').fleet.deliver('a2');
  expect(await world.settle()).toMatchObject(AT_TEN);
  return world;
}

test('a new cluster needs as many Applications as the fullest stable one, found by name or by server', async () => {
  const world = await gated({}, ['a1', 'b1']);
  world.fleet.set('cron-b1', 'degraded', { server: `${serverOf('b1')}:443/` }).deliver('a2');

  expect(await world.add('a2').settle()).toMatchObject({
    reason: 'AwaitingApplications',
    canaryWeight: 0,
    message: expect.stringContaining('cluster a2 has 1 matching Application, needs 2 as b1 has; check what creates'),
    applications: [{ cluster: 'a2', ready: 1, needed: 2 }],
  });

  world.fleet.set('cron-a2', 'ready', { server: serverOf('a2') });
  expect((await world.settle()).canaryWeight).toBe(10);
});

test('count replaces that number, and an Application that is not selected neither counts nor holds', async () => {
  const world = await gated({ applications: { ...GATE, count: 2 } }, []);
  const other = application('other-a1', { name: 'a1' }, 'degraded');
  world.store.create(applicationKind, { ...other, metadata: { name: 'other-a1' } });

  world.add('a1').fleet.deliver('a1');
  expect((await world.settle()).message).toContain('cluster a1 has 1 matching Application, needs 2;');

  world.fleet.set('cron-a1', 'ready');
  expect(await world.settle()).toMatchObject({ phase: 'Healthy', weights: 'a1=100' });
});

test.each([
  [undefined, 'cluster a2 has 0 matching Applications, needs 1'],
  ['progressing', 'web-a2 (Progressing); see `okractl app get web-a2 -n shop`'],
  ['degraded', 'web-a2 (Degraded)'],
  ['outOfSync', 'web-a2 (OutOfSync)'],
  ['syncing', 'web-a2 (a sync is under way)'],
  ['stale', 'web-a2 (its status is of an earlier spec)'],
  ['unreadable', 'web-a2 (it cannot be read: status.health.status'],
])('an Application that is %s shuts the gate, and the message says so', async (state, words) => {
  const world = await gated();
  world.add('a2').fleet.register('a2').set('web-a2', state);

  expect(await world.settle()).toMatchObject({ ...HELD, message: expect.stringContaining(words) });

  world.fleet.set('web-a2', 'ready');
  expect(await world.settle()).toMatchObject(AT_TEN);
});

test.each([
  ['the watch of Applications is down', (world) => (world.outages.Application = 'refused'), 'checked: refused'],
  ['the watch of Secrets is down', (world) => (world.outages.Secret = 'refused'), 'checked: refused'],
  ['the cluster has no Secret', (world) => world.store.delete(secretKind, 'a2'), 'cluster a2 has no Secret'],
  ['the backend names no cluster', (world) => world.relabel('a2', { [CLUSTER_LABEL]: null }), 'a2 names no cluster'],
  ['a destination is unclear', (world) => world.fleet.set('odd', 'ready', {}), 'odd may be in any cluster'],
])('no gate opens while %s', async (_, spoil, words) => {
  const world = await atTen();

  spoil(world);
  expect(await world.ask('promote').settle()).toMatchObject({
    ...HELD,
    weights: AT_TEN.weights,
    message: expect.stringContaining(words),
  });
});

test('trouble in a cluster that is not new holds nothing', async () => {
  const world = await gated();
  world.fleet.deliver('a2', 'z9').set('web-z9', 'unreadable').set('web-a1', 'degraded').set('web-gone', 'degraded');

  expect(await world.add('a2').settle()).toMatchObject(AT_TEN);
});

test.each([
  ['its name in Argo CD', 'cluster-0a1b', 'a2'],
  ['the shortened name of its Secret', 'x'.repeat(80), labelValueFrom('x'.repeat(80))],
])('a backend may name its cluster by %s', async (_, secret, cluster) => {
  const world = await gated();
  world.store.create(secretKind, clusterSecret(secret, 'a2'));
  world.add('a2').relabel('a2', { [CLUSTER_LABEL]: cluster });
  world.fleet.set('web-a2', 'ready');

  expect(await world.settle()).toMatchObject(AT_TEN);
  expect(world.fleet.roles()).toBe(`a1=stable ${secret}=candidate`);
});

test('the wait counts against progressDeadline, and blocks nothing', async () => {
  const world = await gated({ progressDeadline: '10m' });
  world.add('a2').fleet.register('a2').set('web-a2', 'progressing');

  expect(await world.wait('9m')).toMatchObject(HELD);
  expect(await world.wait('1m')).toMatchObject({
    reason: 'ProgressDeadlineExceeded',
    message: expect.stringContaining('web-a2 (Progressing)'),
    blocked: [],
  });
});

test('a Degraded Application sends traffic back until it is whole, and the third time waits for a person', async () => {
  const world = await atTen();

  for (let fall = 1; fall < 3; fall++) {
    world.fleet.set('web-a2', 'degraded');
    expect(await world.wait('1h')).toMatchObject({
      reason: 'CanaryIncomplete',
      message: expect.stringContaining('Application web-a2 of cluster a2 is Degraded'),
      weights: HELD.weights,
    });

    world.fleet.set('web-a2', 'ready');
    expect(await world.settle()).toMatchObject(AT_TEN);
  }

  world.fleet.set('web-a2', 'degraded');
  expect(await world.settle()).toMatchObject({ reason: 'CanaryUnstable', weights: HELD.weights, blocked: [] });
});

test('a sync that never ends does not keep traffic on a Degraded Application', async () => {
  const world = await atTen();

  world.fleet.set('web-a2', 'syncingDegraded');
  expect(await world.settle()).toMatchObject({ reason: 'CanaryIncomplete', weights: HELD.weights });
});

test.each(['progressing', 'syncing', 'staleDegraded', undefined])(
  'in mid-rollout an Application that is %s only holds',
  async (state) => {
    const world = await atTen();

    world.fleet.set('web-a2', state);
    expect(await world.ask('promote').settle()).toMatchObject({ ...HELD, weights: AT_TEN.weights });
  },
);

test('a canary that has traffic is watched, even if the gate shuts before its analysis has started', async () => {
  const world = await gated({ analysis: WATCH });
  world.add('a2').fleet.deliver('a2');

  while (world.view().canaryWeight !== 10) {
    world.steer();
    await world.reconcile();
  }
  expect(world.openRuns()).toEqual([]);

  world.fleet.set('web-a2', 'progressing');
  await world.settle();
  expect(world.openRuns('background')).toHaveLength(1);
});

test('the first version waits for its Applications, with no deadline', async () => {
  const world = new World({ applications: GATE }).add('a1');
  world.fleet.register('a1');

  expect(await world.wait('2h')).toMatchObject({ ...HELD, weights: '' });

  world.fleet.deliver('a1');
  expect(await world.settle()).toMatchObject({ phase: 'Healthy', weights: 'a1=100' });
});

test('BlueGreen starts no analysis before the Applications are ready, and goes back after its switch', async () => {
  const blueGreen = { steps: [{ analysis: CHECK }, { promote: {} }, { pause: {} }] };
  const world = await servingFleet({ applications: GATE });
  world.edit({ updateStrategy: { type: 'BlueGreen', canary: null, blueGreen } });

  expect(await world.add('a2').settle()).toMatchObject(HELD);
  expect(world.openRuns()).toEqual([]);

  world.fleet.deliver('a2');
  await world.settle();
  expect((await world.judge('step', 'passed').settle()).weights).toBe('a1=0 a2=100');

  world.fleet.set('web-a2', 'degraded');
  expect((await world.settle()).weights).toBe(HELD.weights);
});

test('promote --full still waits for the Applications, and only --force does not', async () => {
  const world = await gated();
  await world.add('a2').settle();

  expect(await world.ask('promote', { full: true }).settle()).toMatchObject(HELD);
  expect((await world.ask('promote', { full: true, force: true }).settle()).stableVersion).toBe('2.0.0');
});

test('a cluster that joins the canary gets no share until it is ready, and its trouble only holds', async () => {
  const world = await atTen();
  world.add('b2').fleet.register('b2').set('web-b2', 'degraded');

  expect(await world.settle()).toMatchObject({ weights: 'a1=90 a2=10 b2=0' });
  expect(await world.ask('promote').settle()).toMatchObject({ ...HELD, weights: 'a1=90 a2=10 b2=0' });

  world.fleet.deliver('b2');
  expect((await world.settle()).weights).toBe('a1=50 a2=25 b2=25');
});

test('a cluster that joins the stable version waits too, unless no other can serve', async () => {
  const world = await gated();
  world.add('b1', 'c1').fleet.register('b1', 'c1');

  expect(await world.settle()).toMatchObject({
    phase: 'Healthy',
    weights: 'a1=100 b1=0 c1=0',
    message: expect.stringContaining('no traffic yet for b1, c1: cluster b1 has 0 matching Applications'),
  });

  world.fleet.deliver('b1');
  expect((await world.settle()).weights).toBe('a1=50 b1=50 c1=0');

  world.fleet.set('web-b1', 'progressing');
  expect((await world.settle()).weights).toBe('a1=50 b1=50 c1=0');
  expect((await world.health({ a1: 0, b1: 0 }).settle()).weights).toBe('a1=0 b1=0 c1=100');
});

test('going back during the drain waits for no Application', async () => {
  const world = await gated({ steps: [] });
  world.add('a2').fleet.deliver('a2');
  await world.settle();

  world.fleet.set('web-a1', 'progressing');
  expect((await world.ask('rollback').settle()).weights).toBe(HELD.weights);
});

async function emptied() {
  const world = await gated({ steps: [] });
  world.add('a2').fleet.deliver('a2');
  await world.wait('6m');
  expect(world.fleet.roles()).toBe('a1=retired a2=stable');

  world.fleet.set('web-a1', undefined);
  return world;
}

test('a rollback to a cluster that was emptied waits for its Applications, whatever the health checks still say', async () => {
  const world = await emptied();

  expect(await world.ask('rollback').settle()).toMatchObject({
    reason: 'AwaitingRollback',
    weights: 'a1=0 a2=100',
    message: expect.stringContaining('cluster a1 has no matching Application'),
  });
  expect(world.fleet.roles()).toBe('a1=candidate a2=stable');

  world.fleet.set('web-a1', 'progressing');
  expect(await world.settle()).toMatchObject({
    weights: 'a1=0 a2=100',
    message: expect.stringContaining('web-a1 is not running yet'),
  });

  world.fleet.set('web-a1', 'outOfSync');
  expect((await world.settle()).weights).toBe('a1=100 a2=0');
});

test('a forced rollback does not wait for them', async () => {
  const world = await emptied();

  expect((await world.ask('rollback', { force: true }).settle()).weights).toBe('a1=100 a2=0');
});

test.each(['applications', 'handover'])('outside the control namespace %s is refused by name', async (field) => {
  const world = await servingFleet({ steps: STEPS });
  world.setup.controlNamespace = 'argocd';
  world.add('a2').fleet.deliver('a2');

  expect(await world.edit({ [field]: {} }).settle()).toMatchObject({
    reason: 'InvalidSpec',
    message: expect.stringContaining(`spec.${field} is only for Cells in the control namespace, argocd; move`),
    weights: 'a1=100',
  });
  expect([world.fleet.roles(), world.fleet.handover()]).toEqual(['a1=stable', undefined]);
});
