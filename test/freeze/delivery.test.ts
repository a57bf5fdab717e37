// What delivery does under a Freeze.

import { expect, test } from 'vitest';
import { freezeKind } from '../../src/api/freeze.ts';
import { typeOf } from '../../src/api/kind.ts';
import { timestamp } from '../../src/api/object.ts';
import { appScene } from '../app/okractl.ts';
import { configMap, deployment } from '../delivery/manifests.ts';
import { condition, containing, OUT_OF_SYNC, waiting } from '../delivery/scene.ts';

const FROZEN = { ...OUT_OF_SYNC, ...condition('FreezeWarning', 'the sale') };

const settings = (colour) => configMap('settings', { colour });

async function frozenScene(options) {
  const { scene, okractl } = await appScene(options);
  const metadata = { name: 'sale', namespace: scene.control };

  return {
    scene,
    okractl,
    colour: async () => (await scene.live('ConfigMap', 'settings'))?.data.colour,
    unfreeze: () => scene.client.delete(freezeKind, metadata),
    change: (spec) => scene.client.patch(freezeKind, metadata, { spec }),

    /** The controller that starts afterwards has surely seen it. */
    freeze: () =>
      scene.whileStopped(() =>
        scene.client.create(freezeKind, { ...typeOf(freezeKind), metadata, spec: { reason: 'the sale' } }),
      ),
  };
}

test('a new commit waits, self-heal returns to the old one, and the commit follows when the freeze ends', async () => {
  const { scene, freeze, unfreeze, colour } = await frozenScene();
  const first = await scene.deliver([settings('blue'), configMap('old')], {
    automated: { selfHeal: true, prune: true },
  });

  await freeze();
  const second = await scene.push([settings('green'), configMap('new'), configMap('hook', {}, { hook: 'PreSync' })]);
  await scene.reaches(FROZEN);

  await scene.edit('ConfigMap', 'settings', { data: { colour: 'red' } });
  await expect.poll(colour).toBe('blue');
  await scene.remove('ConfigMap', 'old');
  await scene.appears('ConfigMap', 'old');

  expect(await scene.refresh()).toMatchObject({ ...FROZEN, history: [{ revision: first }] });
  expect(await scene.names('ConfigMap')).toEqual(['old', 'settings']);

  await unfreeze();
  await scene.settlesAt(second);
  expect(await scene.names('ConfigMap')).toEqual(['hook', 'new', 'settings']);
  expect((await scene.status()).conditions).toBeUndefined();
});

test('a new Application and a new source wait, until an exception or the expiry lets them go', async () => {
  const { scene, freeze, change, colour } = await frozenScene({ syncPeriodMs: 600_000 });
  await scene.push([settings('blue')]);
  await scene.push([settings('green')], 'other');

  await freeze();
  await scene.createApp({ automated: {} });
  await scene.reaches(FROZEN);
  expect(await colour()).toBeUndefined();

  await change({ except: [{ kind: 'Application', name: 'web' }] });
  await expect.poll(colour).toBe('blue');

  await scene.whileStopped(() => change({ except: null }));
  await scene.editApp({ spec: { source: { path: 'other' } } });
  await scene.reaches(FROZEN);
  expect(await colour()).toBe('blue');

  await change({ expireTime: timestamp(Date.now() + 2000) });
  await expect.poll(colour).toBe('green');
});

test('a sync that is running finishes, although a newer commit is waiting', async () => {
  const { scene, freeze, colour } = await frozenScene();
  const later = (value) => configMap('settings', { colour: value }, { 'sync-wave': 1 });
  const revision = await scene.push([deployment('web'), later('blue')]);
  await scene.createApp({ automated: {} });
  await scene.reaches(waiting('healthy state of Deployment'));

  await freeze();
  await scene.push([deployment('web'), later('green')]);
  await scene.refresh();
  await scene.makeReady('web');

  await scene.reaches({ ...FROZEN, operationState: { phase: 'Succeeded', syncResult: { revision } } });
  expect(await colour()).toBe('blue');
});

test('a person can sync, with a warning, and roll back', async () => {
  const { scene, okractl, freeze, colour } = await frozenScene();
  await scene.deliver([settings('blue')]);
  expect((await okractl('sync web')).stderr).not.toContain('frozen');

  await freeze();
  await scene.push([settings('green')]);

  expect(await okractl('sync web')).toMatchObject({ status: 0, stderr: containing('although it is frozen: the sale') });
  expect(await colour()).toBe('green');

  expect(await okractl('rollback web')).toMatchObject({ status: 0 });
  expect(await colour()).toBe('blue');
});
