import { expect, test } from 'vitest';
import { servingFleet } from '../../../test/cell/simulation/world.ts';
import { albConfigKind } from '../../api/alb-config.ts';
import { cellKind } from '../../api/cell.ts';
import { secretKind } from '../../api/core.ts';
import { handoverKind } from '../../api/handover.ts';
import { CLUSTER_LABEL } from '../../api/labels.ts';
import { isControlledBy } from '../../api/object.ts';

const STEPS = [{ setWeight: 100 }, { pause: {} }];
const AWAITED = { phase: 'Progressing', reason: 'AwaitingHandover' };

async function active(names = ['a1']) {
  const world = await servingFleet({ steps: STEPS, handover: {} }, names);

  world.fleet.answer({ active: 'a1' });
  expect(await world.settle()).toMatchObject({ phase: 'Healthy', handover: { complete: true, active: 'a1' } });
  return world;
}

async function promoted() {
  const world = await active();
  world.add('a2').fleet.deliver('a2');

  expect((await world.settle()).weights).toBe('a1=0 a2=100');
  expect(world.fleet.handover().spec).toEqual({ clusters: ['a1', 'a2'], eligible: ['a1'] });

  await world.ask('promote').settle();
  return world;
}

const isOwned = (world) => isControlledBy(world.fleet.handover(), world.store.get(cellKind, 'web'));

test('a cluster becomes eligible only once its version is stable, and the old one again on a rollback', async () => {
  const world = await promoted();
  expect(world.fleet.handover().spec.eligible).toEqual(['a2']);
  expect(isOwned(world)).toBe(true);

  await world.ask('rollback').settle();
  expect(world.fleet.handover().spec.eligible).toEqual(['a1']);
});

test('the Cell is not Healthy, and the old cluster neither safe nor retired, until the handover is over', async () => {
  const world = await promoted();

  const stages = [
    [() => {}, 'waiting for okrad to act on Handover web'],
    [() => world.fleet.answer({ active: 'a2', releasing: ['a1'] }), 'Handover web: a Job still runs'],
    [() => world.fleet.answer({ active: 'a2' }, 'reconciling'), 'Handover web: a Job still runs'],
    [() => world.fleet.answer({}, 'reconciling'), 'Handover web: a Job still runs'],
  ];

  for (const [report, words] of stages) {
    report();
    const view = await world.wait('6m');

    expect(view).toMatchObject({ ...AWAITED, weights: 'a2=100', clusters: { safeToDelete: [] } });
    expect(view.message).toContain(`${words}; not safe to delete until the handover is complete: a1`);
    expect(world.fleet.roles()).toBe('a1=draining a2=stable');
  }

  world.fleet.answer({ active: 'a2' });
  expect(await world.settle()).toMatchObject({
    phase: 'Healthy',
    message: 'all traffic is on 2.0.0; the active cluster is a2; safe to delete: a1',
  });
  expect(world.fleet.roles()).toBe('a1=retired a2=stable');
});

test('a status from before the latest spec makes no cluster safe to delete', async () => {
  const world = await promoted();
  world.fleet.answer({ active: 'a2' });
  await world.wait('5m');

  world.edit({ version: '2.0.0' }).add('a3');
  expect(await world.settle()).toMatchObject({ ...AWAITED, clusters: { safeToDelete: [] } });
  expect(world.fleet.roles()).toBe('a1=retired a2=stable');
});

test('a handover that needs a person stalls the Cell, and is told during the next rollout too', async () => {
  const world = await promoted();
  world.fleet.answer({ active: 'a2', releasing: ['a1'] }, 'stalled');

  expect((await world.settle()).conditions).toContainEqual(
    expect.objectContaining({ type: 'Stalled', status: 'True' }),
  );

  await world.add('a3').settle();
  world.fleet.answer({ active: 'a2', releasing: ['a1'] }, 'stalled');
  expect(await world.settle()).toMatchObject({
    reason: 'AwaitingApproval',
    message: expect.stringContaining('Handover web: a Job still runs'),
    handover: { complete: false, releasing: ['a1'] },
  });
});

test('a cluster with traffic is offered first, and neither health nor a lost record changes the Handover', async () => {
  const world = await servingFleet({}, ['a1', 'b1']);
  await world.health({ a1: 0 }).settle();
  await world.edit({ handover: {} }).settle();
  const written = world.fleet.handover();

  expect(written.spec.eligible).toEqual(['b1', 'a1']);

  await world.health({ a1: 2 }).settle();
  world.store.delete(albConfigKind, 'web');
  await world.settle();
  expect(world.fleet.handover()).toBe(written);
});

test('removing spec.handover deletes the Handover, but not one that the Cell does not own', async () => {
  const world = await active();

  expect(await world.edit({ handover: null }).settle()).toMatchObject({ message: 'all traffic is on 1.0.0' });
  expect([world.fleet.handover(), world.view().handover]).toEqual([undefined, undefined]);

  world.store.create(handoverKind, { metadata: { name: 'web' }, spec: { clusters: [], eligible: [] } });
  await world.settle();
  expect(isOwned(world)).toBe(false);

  await world.edit({ handover: {} }).settle();
  expect(isOwned(world)).toBe(true);
});

test.each([
  ['its watch is down', (world) => (world.outages.Handover = 'refused'), 'cannot be carried out: refused'],
  [
    'it is being deleted',
    (world) => world.store.patch(handoverKind, { name: 'web' }, { metadata: { deletionTimestamp: 'now' } }),
    'Handover web is being deleted',
  ],
])('traffic moves while the Handover cannot be written because %s', async (_, spoil, words) => {
  const world = await active();
  spoil(world);

  expect(await world.edit({ steps: [] }).add('a2').wait('6m')).toMatchObject({
    reason: 'AwaitingHandover',
    message: expect.stringContaining(words),
    weights: 'a2=100',
    clusters: { safeToDelete: [] },
  });
  expect(world.fleet.handover().spec.eligible).toEqual(['a1']);
});

test('a stable version that names no cluster is not Healthy', async () => {
  const world = await active();
  await world.relabel('a1', { [CLUSTER_LABEL]: null }).settle();

  world.fleet.answer({ active: 'a1' });
  expect((await world.settle()).message).toContain('no backend of 1.0.0 names its cluster');
});

test('a cluster that has kept the active label after spec.handover was removed does not retire', async () => {
  const world = await active();
  const label = (value) =>
    world.store.patch(secretKind, { name: 'a1' }, { metadata: { labels: { 'active.okra.mumo.co/web': value } } });

  label('true');
  world.edit({ handover: null, steps: [] }).add('a2').fleet.deliver('a2');

  expect(await world.wait('6m')).toMatchObject({
    weights: 'a2=100',
    clusters: { safeToDelete: [] },
    message: expect.stringContaining(
      'until spec.handover moves the label active.okra.mumo.co/web, or you remove it: a1',
    ),
  });
  expect(world.fleet.roles()).toBe('a1=draining a2=stable');

  label(null);
  expect((await world.settle()).clusters.safeToDelete).toEqual(['a1']);
  expect(world.fleet.roles()).toBe('a1=retired a2=stable');
});
