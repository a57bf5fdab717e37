// A Cell's life on the real API server: a swap, a restart, bad neighbours and its deletion.

import { expect, test } from 'vitest';
import { albConfigKind } from '../../src/api/alb-config.ts';
import { blocklistKind } from '../../src/api/blocklist.ts';
import { cellKind } from '../../src/api/cell.ts';
import { pauseKind } from '../../src/api/pause.ts';
import { targetGroupKind } from '../../src/api/target-group.ts';
import { cellScene } from './scene.ts';

test('a swap needs no person, leaves an Event for each turn, and ends in silence', async () => {
  const scene = await cellScene();
  await scene.serve({ steps: [{ setWeight: 10 }, { pause: { duration: '1s' } }, { stepWeight: 40 }], drain: '1s' });
  await scene.retireDefaultAction();

  await scene.add('a2');
  await scene.reaches({
    stableVersion: '2.0.0',
    weights: 'a2=100',
    clusters: { safeToDelete: ['cluster-a1'] },
    conditions: [{ type: 'Ready', status: 'True' }, { status: 'False' }, { status: 'False' }],
  });
  await expect.poll(scene.events).toEqual(expect.arrayContaining(['Normal PauseStep', 'Normal Draining']));

  await scene.whileStopped();
  const calls = scene.aws.calls.length;
  await scene.pollsPass();

  expect(scene.writes()).toEqual([]);
  expect(scene.aws.calls.slice(calls).filter(({ action }) => !action.startsWith('Describe'))).toEqual([]);
});

test('a restart that loses every status goes on at the same step', async () => {
  const scene = await cellScene();
  await scene.canaryAtTen();

  await scene.whileStopped(async () => {
    await scene.client.setStatus(cellKind, scene.named(), {});
    await scene.client.setStatus(albConfigKind, scene.named(), {});
  });

  await scene.reaches({ reason: 'AwaitingApproval', weights: 'a1=90 a2=10', currentStepIndex: 1 });
  expect(await scene.ask('promote')).toMatchObject({ result: 'Accepted' });
  await scene.reaches({ phase: 'Healthy', weights: 'a1=0 a2=100' });

  expect(await scene.ask('rollback')).toMatchObject({ result: 'Accepted' });
  await scene.reaches({ phase: 'Healthy', weights: 'a1=100 a2=0', blocked: ['2.0.0'] });
});

test('cancelling its Pause passes a step', async () => {
  const scene = await cellScene();
  await scene.canaryAtTen();

  const pause = scene.named('web-2.0.0-rollout1-step1');
  await expect.poll(async () => (await scene.client.get(pauseKind, pause)).status?.phase).toBe('Started');
  await scene.client.setStatus(pauseKind, pause, { phase: 'Cancelled' });

  await scene.reaches({ stableVersion: '2.0.0' });
});

test('bad objects get a condition that names the field, and the Cell beside them swaps', async () => {
  const scene = await cellScene();
  const stalled = (field) => expect.objectContaining({ type: 'Stalled', message: expect.stringContaining(field) });

  await scene.createCell({ ingress: { awsApplicationLoadBalancer: { listenerARN: 'web' } } }, 'broken');
  await scene.create(blocklistKind, 'web', { spec: { items: [{ version: 'latest' }] } });
  await scene.add('odd', { version: '3.0.0', arn: 'not-an-arn' });

  await scene.reaches({ phase: 'Degraded', conditions: expect.arrayContaining([stalled('listenerARN')]) }, 'broken');
  await expect
    .poll(async () => (await scene.client.get(blocklistKind, scene.named())).status?.conditions)
    .toContainEqual(stalled('spec.items[0].version'));

  const { skipped } = await scene.canaryAtTen();
  expect(skipped).toEqual([{ name: 'odd', reason: expect.stringContaining('spec.arn') }]);
});

test.each([
  ['Retain', 'a1=90 a2=10'],
  ['Delete', ''],
])('deleting a Cell with deletionPolicy %s leaves the rule at "%s"', async (deletionPolicy, weights) => {
  const scene = await cellScene();
  await scene.canaryAtTen({ deletionPolicy });

  await scene.client.delete(cellKind, scene.named());
  await expect.poll(() => scene.client.get(albConfigKind, scene.named())).toBeUndefined();

  expect(await scene.weights()).toBe(weights);
  expect(await scene.client.get(targetGroupKind, scene.named('a1'))).toBeDefined();
});

test("deleting only a Cell's config leaves the rule, even with deletionPolicy Delete", async () => {
  const scene = await cellScene();
  await scene.canaryAtTen({ deletionPolicy: 'Delete' });

  await scene.client.delete(albConfigKind, scene.named());
  await scene.reaches({ reason: 'SeveralVersionsServe', weights: 'a1=90 a2=10' });

  expect(scene.aws.calls.map(({ action }) => action)).not.toContain('DeleteRule');
});
