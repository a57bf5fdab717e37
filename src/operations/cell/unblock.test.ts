import { expect, test } from 'vitest';
import { serving } from '../../../test/cell/simulation/world.ts';
import { unblockVersion } from './unblock.ts';

const CELL = { name: 'web', namespace: 'shop' };

function unblock(world, version, beforePatch = () => {}) {
  const patch = async (...args) => {
    beforePatch();
    world.store.patch(...args);
  };

  return unblockVersion({ ...world.store.reader(), patch }, CELL, version, world.now);
}

async function atTen() {
  const world = await serving({ steps: [{ setWeight: 10 }, { pause: {} }] });
  await world.add('a2').settle();
  return world;
}

test.each([
  ['nothing else has changed', () => {}, 'its rollout starts over from the first step', '2.0.0'],
  ['a newer version has come', (world) => world.add('a3'), 'since 3.0.0 is newer', '3.0.0'],
  ['another is pinned', (world) => world.edit({ version: '1.0.0' }), 'while spec.version is 1.0.0', undefined],
  ['its backends are gone', (world) => world.remove('a2'), 'it has 0, and needs 1', undefined],
  ['the Cell is suspended', (world) => world.edit({ suspend: true }), 'does not start yet', undefined],
])('what it foretells comes true when %s', async (_, change, forecast, canaryVersion) => {
  const world = await atTen();
  await world.ask('abort').settle();
  change(world);
  await world.settle();

  expect((await unblock(world, '2.0.0')).message).toContain(forecast);

  const after = await world.settle();
  expect([after.blocked, after.canaryVersion]).toEqual([[], canaryVersion]);
});

test('it says when okrad is about to block the version again', async () => {
  const world = await atTen();
  await world.ask('abort').reconcile();

  expect((await unblock(world, '2.0.0')).message).toContain('will put 2.0.0 back');
  expect((await world.settle()).blocked).toEqual(['2.0.0']);
});

test('every spelling of the version goes, and one that is blocked meanwhile stays', async () => {
  const world = (await serving()).setBlocked('v2', '2.0');
  const race = [() => world.setBlocked('v2', '2.0', '3.0.0')];

  await unblock(world, '2.0.0', () => race.pop()?.());

  expect(world.view().blocked).toEqual(['3.0.0']);
  await expect(unblock(world, '2.0.0')).rejects.toThrow('2.0.0 is not blocked; its blocklist has 3.0.0');
});
