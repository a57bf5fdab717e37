import { expect, test } from 'vitest';
import { GATE } from '../../../test/cell/simulation/fleet.ts';
import { servingFleet, World } from '../../../test/cell/simulation/world.ts';
import { albConfigKind } from '../../api/alb-config.ts';
import { cellKind } from '../../api/cell.ts';
import { CLUSTER_LABEL, VERSION_LABEL } from '../../api/labels.ts';
import { readSettings } from './settings.ts';

const STEPS = [{ setWeight: 10 }, { pause: {} }];

async function rolesAfter(world, time = '0s') {
  await world.wait(time);
  return world.fleet.roles();
}

async function atTen(spec = {}) {
  const world = await servingFleet({ steps: STEPS, ...spec });

  world.add('a2').fleet.deliver('a2');
  await world.settle();
  return world;
}

async function retired() {
  const world = await atTen();

  expect(await rolesAfter(world.ask('promote'), '5m')).toBe('a1=retired a2=stable');
  return world;
}

test('a cluster is a candidate as soon as it is selected, then stable, draining and retired', async () => {
  const world = await servingFleet({ steps: STEPS, replicas: 2 }, ['a1', 'b1']);
  world.fleet.register('a2', 'b2', 'other');

  expect(await rolesAfter(world.add('a2').health({ a2: 0 }))).toBe('a1=stable a2=candidate b1=stable');

  await world.add('b2').health({ a2: 1 }).settle();
  expect(await rolesAfter(world.ask('promote'), '4m')).toBe('a1=draining a2=stable b1=draining b2=stable');
  expect(await rolesAfter(world, '1m')).toBe('a1=retired a2=stable b1=retired b2=stable');

  expect(world.writes.filter((write) => write === 'patch Secret')).toHaveLength(12);
});

test('the first cluster is a candidate before anything serves', async () => {
  const world = new World({ applications: GATE }).add('a1').health({ a1: 0 });
  world.fleet.register('a1');

  expect(await rolesAfter(world)).toBe('a1=candidate');
});

test('a cluster with backends in several roles has the one that needs it most', async () => {
  const world = await servingFleet({ steps: STEPS });

  expect(await rolesAfter(world.add('a2').relabel('a2', { [CLUSTER_LABEL]: 'a1' }))).toBe('a1=stable');
  expect(await rolesAfter(world.ask('promote'), '6m')).toBe('a1=stable');
});

test('a failed version retires, and is a candidate again once it is unblocked', async () => {
  const world = await atTen();

  expect(await rolesAfter(world.ask('abort'))).toBe('a1=stable a2=draining');
  expect(await rolesAfter(world, '5m')).toBe('a1=stable a2=retired');
  expect(await rolesAfter(world.setBlocked())).toBe('a1=stable a2=candidate');
});

test('a retired cluster that a rollback waits for is a candidate, so that its Applications come back', async () => {
  const world = await retired();

  expect(await rolesAfter(world.health({ a1: undefined }).ask('rollback'))).toBe('a1=candidate a2=stable');
  expect(await rolesAfter(world.health({ a1: 2 }))).toBe('a1=stable a2=draining');
});

test('a cluster whose backends vanish drains and retires, but stays stable while it has the traffic', async () => {
  const world = await servingFleet({}, ['a1', 'b1']);

  expect(await rolesAfter(world.remove('b1'), '1m')).toBe('a1=stable b1=draining');
  expect(await rolesAfter(world, '5m')).toBe('a1=stable b1=retired');
  expect(await rolesAfter(world.remove('a1'), '6m')).toBe('a1=stable b1=retired');
});

test('a candidate that was never attached loses its label with its backend, but not with its version', async () => {
  const world = await servingFleet({ version: '1.0.0' });
  world.add('a2').fleet.register('a2');
  await world.settle();

  expect(await rolesAfter(world.relabel('a2', { [VERSION_LABEL]: 'next' }))).toBe('a1=stable a2=candidate');
  expect(await rolesAfter(world.remove('a2'))).toBe('a1=stable');
});

test('a cluster is not retired while another router leads to its backend', async () => {
  const world = await atTen();
  const spec = { forwardTargetGroups: [{ arn: world.balancer.idOf('a1'), weight: 100 }] };
  world.store.create(albConfigKind, { metadata: { name: 'other' }, spec });

  expect(await rolesAfter(world.ask('promote'), '6m')).toBe('a1=draining a2=stable');

  world.store.delete(albConfigKind, 'other');
  expect(await rolesAfter(world)).toBe('a1=retired a2=stable');
});

test.each([
  ['status', (world) => [cellKind, albConfigKind].map((kind) => world.store.setStatus(kind, 'web', {}))],
  ['the record', (world) => world.store.delete(albConfigKind, 'web')],
  ['a watch', (world) => (world.outages.HTTPRoute = 'refused')],
])('losing %s changes no label, even for a moment', async (_, lose) => {
  const world = await retired();
  world.writes = [];

  lose(world);
  expect((await world.settle()).phase).toBe('Healthy');
  expect(world.writes).not.toContain('patch Secret');
});

test('a suspended Cell writes no label', async () => {
  const world = await servingFleet();
  world.edit({ suspend: true }).add('a2').fleet.register('a2');

  expect(await rolesAfter(world)).toBe('a1=stable');
});

test('a name that no label key can hold is refused', () => {
  const cell = { ...new World().store.get(cellKind, 'web'), metadata: { name: 'w'.repeat(64) } };

  expect(readSettings(cell).problem).toContain('metadata.name is longer than 63 characters');
});

test('a rollback to an emptied cluster is refused with a remedy that brings its Applications back', async () => {
  const world = await atTen();
  await world.ask('promote').settle();
  await world.health({ a1: 0 }).settle();

  const { lastRequest } = await world.ask('rollback').settle();
  expect(lastRequest.message).toContain('spec.version: 1.0.0 goes back once it is healthy');
  expect(await rolesAfter(world, '5m')).toBe('a1=retired a2=stable');

  expect(await rolesAfter(world.edit({ version: '1.0.0' }))).toBe('a1=candidate a2=stable');
  expect(await rolesAfter(world.health({ a1: 2 }))).toBe('a1=stable a2=draining');
});
