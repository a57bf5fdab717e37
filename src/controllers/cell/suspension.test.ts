import { expect, test } from 'vitest';
import { CHECK } from '../../../test/cell/simulation/verdicts.ts';
import { serving } from '../../../test/cell/simulation/world.ts';

const RETURNED = 'a1=100 a2=0';
const AT_TEN = 'a1=90 a2=10';

async function atTen(waitingFor) {
  const world = await serving({ steps: [{ setWeight: 10 }, waitingFor] });

  await world.add('a2').settle();
  return world;
}

/** An operator tags the rule, and takes the canary's traffic away. */
async function takenOver(waitingFor) {
  const world = await atTen(waitingFor);

  world.balancer.held = true;
  world.balancer.setRule({ a1: 100, a2: 0 });
  await world.settle();
  return world;
}

test.each([
  ['Suspended', (world, on) => world.edit({ suspend: on })],
  ['RuleHeld', (world, on) => (world.balancer.held = on)],
])('while %s nothing moves, requests are refused, and a failure takes effect afterwards', async (reason, set) => {
  const world = await atTen({ analysis: CHECK });

  set(world, true);
  await world.settle();
  world.judge('step', 'failed');

  for (const action of ['promote', 'abort']) {
    expect(await world.ask(action).wait('1h')).toMatchObject({
      reason,
      weights: AT_TEN,
      lastRequest: { action, result: 'Refused' },
    });
  }

  set(world, false);
  expect(await world.settle()).toMatchObject({ weights: RETURNED, blocked: ['2.0.0'] });
});

test.each([
  ['failed', (world) => world.judge('step', 'failed')],
  ['was aborted', (world) => world.ask('abort')],
])('a version that %s under the hold tag gets no request when the tag goes', async (_, condemn) => {
  const world = await takenOver({ analysis: CHECK });
  await condemn(world).settle();

  world.balancer.held = false;
  for (let round = 0; round < 3; round++) {
    world.steer();
    expect(world.view().weights).toBe(RETURNED);
    await world.reconcile();
  }

  expect(await world.settle()).toMatchObject({ phase: 'Degraded', blocked: ['2.0.0'] });
});

test('a pause that ran out while an operator kept the traffic away starts again', async () => {
  const world = await takenOver({ pause: { duration: '1h' } });
  await world.wait('2h');

  world.balancer.held = false;
  expect(await world.wait('59m')).toMatchObject({ reason: 'PauseStep', weights: AT_TEN });
  expect((await world.wait('1m')).stableVersion).toBe('2.0.0');
});
