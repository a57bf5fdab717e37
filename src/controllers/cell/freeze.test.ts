import { expect, test } from 'vitest';
import { CHECK, WATCH } from '../../../test/cell/simulation/verdicts.ts';
import { serving, World } from '../../../test/cell/simulation/world.ts';

const FROZEN = { phase: 'Paused', reason: 'Frozen', message: expect.stringContaining('the sale is on') };
const RETURNED = 'a1=100 a2=0';
const AT_TEN = 'a1=90 a2=10';

async function frozenAtTen(waitingFor = { pause: {} }, spec = {}) {
  const world = await serving({ steps: [{ setWeight: 10 }, waitingFor, { setWeight: 50 }, { pause: {} }], ...spec });
  await world.add('a2').settle();

  world.fleet.freeze();
  expect(await world.settle()).toMatchObject({ ...FROZEN, weights: AT_TEN });
  return world;
}

test('no rollout starts under a freeze, and the Cell wakes when that expires', async () => {
  const world = await serving();
  world.fleet.freeze({ expireTime: '2030-01-01T01:00:00Z' });

  expect(await world.settle()).toMatchObject({ phase: 'Healthy', message: FROZEN.message });
  expect(await world.add('a2').wait('59m')).toMatchObject({ ...FROZEN, weights: 'a1=100' });
  expect((await world.wait('1m')).stableVersion).toBe('2.0.0');
});

test('a first version waits too, but a Cell still adopts what serves', async () => {
  const [empty, served] = [new World().add('a1'), new World().add('a1')];
  served.balancer.setRule({ a1: 100 });
  for (const world of [empty, served]) world.fleet.freeze();

  expect(await empty.settle()).toMatchObject({ ...FROZEN, weights: '' });
  expect(await served.settle()).toMatchObject({ phase: 'Healthy', stableVersion: '1.0.0' });
});

test.each([
  ['a pause that runs out', { pause: { duration: '1m' } }, () => {}],
  ['an analysis that passes', { analysis: CHECK }, (world) => world.judge('step', 'passed')],
])('%s leads to the next step only after the freeze', async (_, step, finish) => {
  const world = await frozenAtTen(step);

  finish(world);
  expect(await world.wait('1h')).toMatchObject({ ...FROZEN, weights: AT_TEN, currentStepIndex: 1 });

  world.fleet.unfreeze();
  expect((await world.settle()).weights).toBe('a1=50 a2=50');
});

test.each([
  ['promote', {}],
  ['promote', { full: true }],
  ['promote', { full: true, force: true }],
  ['retry', {}],
])('%s %j is refused with the reason', async (action, options) => {
  const world = await frozenAtTen();

  expect(await world.ask(action, options).settle()).toMatchObject({
    lastRequest: { result: 'Refused', message: FROZEN.message },
    weights: AT_TEN,
  });
});

test.each([
  ['web', 'a1=50 a2=50'],
  ['api', AT_TEN],
])('an exception for Cell %s leaves the weights at %s', async (name, weights) => {
  const world = await frozenAtTen();
  world.fleet.freeze({ except: [{ kind: 'Cell', name }] });

  expect((await world.ask('promote').settle()).weights).toBe(weights);
});

test.each([
  ['an abort', (world) => world.ask('abort')],
  ['a failed background analysis', (world) => world.judge('background', 'failed')],
  ['a loss of targets', (world) => world.health({ a2: 0 })],
])('%s still sends traffic back', async (_, strike) => {
  const world = await frozenAtTen(undefined, { analysis: WATCH });

  expect((await strike(world).settle()).weights).toBe(RETURNED);
});

test('a rollback and a repair go on', async () => {
  const world = await serving();
  await world.add('a2').settle();
  world.fleet.freeze();

  expect((await world.ask('rollback').settle()).weights).toBe(RETURNED);

  world.balancer.setRule({ a1: 50, a2: 50 });
  expect((await world.settle()).weights).toBe(RETURNED);
});

test('neither a restart nor a cluster that joins gets traffic', async () => {
  const world = await frozenAtTen();
  expect((await world.add('b2').settle()).weights).toBe(`${AT_TEN} b2=0`);

  await world.health({ a2: 0 }).settle();
  expect(await world.health({ a2: 2 }).wait('1h')).toMatchObject({ message: FROZEN.message, canaryWeight: 0 });

  world.fleet.unfreeze();
  expect((await world.settle()).weights).toBe('a1=90 a2=5 b2=5');
});

test('the background analysis starts under a freeze, and an edit of the steps does not end it', async () => {
  const world = await serving({ steps: [{ setWeight: 10 }, { pause: {} }], analysis: WATCH });
  world.add('a2');

  while (world.view().canaryWeight !== 10) {
    world.steer();
    await world.reconcile();
  }
  expect(world.openRuns()).toEqual([]);

  world.fleet.freeze();
  await world.settle();
  await world.edit({ steps: [{ setWeight: 5 }, { pause: {} }] }).settle();
  expect(world.openRuns('background')).toHaveLength(1);

  world.fleet.unfreeze();
  expect((await world.settle()).weights).toBe('a1=95 a2=5');
});

test('the clock of the progress deadline stops', async () => {
  const world = await serving({ progressDeadline: '10m' });
  await world.add('a2').health({ a2: 0 }).wait('6m');

  world.fleet.freeze();
  await world.wait('1h');
  world.fleet.unfreeze();

  expect((await world.wait('3m')).reason).toBe('AwaitingHealthyTargets');
  expect((await world.wait('1m')).reason).toBe('ProgressDeadlineExceeded');
});

test('Freezes that cannot be read hold the Cell too', async () => {
  const world = await serving();
  world.outages.Freeze = 'refused';

  expect(await world.add('a2').settle()).toMatchObject({
    reason: 'Frozen',
    message: expect.stringContaining('there may be a freeze, since refused'),
  });
});
