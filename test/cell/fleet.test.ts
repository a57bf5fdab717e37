// A Cell in the control namespace, on the real API server. The test writes what Argo CD and the Handover's controller would.

import { expect, test } from 'vitest';
import { applicationKind } from '../../src/api/application.ts';
import { cellKind } from '../../src/api/cell.ts';
import { secretKind } from '../../src/api/core.ts';
import { freezeKind } from '../../src/api/freeze.ts';
import { handoverKind } from '../../src/api/handover.ts';
import { ROLE_LABEL_PREFIX } from '../../src/api/labels.ts';
import { nextStatus } from '../../src/runtime/status.ts';
import { startRecorder } from '../delivery/recorder.ts';
import { managementCluster } from '../support/servers.ts';
import { cellScene } from './scene.ts';
import { application, clusterSecret, GATE } from './simulation/fleet.ts';

async function fleetScene(options = {}) {
  const scene = await cellScene(options);
  const { client, named, namespace } = scene;

  const fleet = Object.assign(scene, {
    async register(name) {
      const { metadata, data } = clusterSecret(`cluster-${name}`);
      await scene.create(secretKind, metadata.name, { data }, metadata.labels);
    },

    async deliver(name, state) {
      const { metadata, ...fields } = application(`web-${name}`, { name: `cluster-${name}` }, state);
      await scene.create(applicationKind, metadata.name, fields, metadata.labels);
    },

    setHealth: (name, status) =>
      client.patch(applicationKind, named(`web-${name}`), { status: { health: { status } } }),

    async roles() {
      const { items } = await client.list(secretKind, { namespace });
      return items.map(({ metadata }) => metadata.labels[`${ROLE_LABEL_PREFIX}web`]).join(' ');
    },

    async activate(name) {
      const read = () => client.get(handoverKind, named());
      await expect.poll(async () => (await read())?.spec.eligible).toEqual([`cluster-${name}`]);

      const done = { state: 'ready', phase: 'Active', reason: 'Active', message: '' };
      const status = nextStatus(await read(), { ...done, fields: { active: `cluster-${name}` } }, Date.now());
      await client.setStatus(handoverKind, named(), status);
    },
  });

  await Promise.all([fleet.register('a1'), fleet.register('a2'), fleet.deliver('a1', 'ready')]);
  return fleet;
}

test('a swap waits for a freeze, for Applications and for the handover, and the labels follow it', async () => {
  const scene = await fleetScene();
  await scene.retireDefaultAction();

  await scene.createCell({ applications: GATE, handover: {}, drain: '0s' });
  await scene.activate('a1');
  await scene.reaches({ phase: 'Healthy', handover: { complete: true, active: 'cluster-a1' } });

  await scene.create(freezeKind, 'sale', { spec: { reason: 'the sale is on' } });
  await scene.reaches({ message: expect.stringContaining('the sale is on') });
  await scene.add('a2');
  await scene.reaches({ reason: 'Frozen', weights: 'a1=100' });
  await expect.poll(scene.roles).toBe('stable candidate');

  await scene.client.delete(freezeKind, scene.named('sale'));
  await scene.deliver('a2', 'progressing');
  await scene.reaches({ message: expect.stringContaining('web-a2 (Progressing)'), weights: 'a1=100 a2=0' });

  await scene.setHealth('a2', 'Healthy');
  await scene.reaches({ reason: 'AwaitingApproval', weights: 'a1=90 a2=10' });
  await scene.ask('promote');
  await scene.reaches({ reason: 'AwaitingHandover', weights: 'a2=100', clusters: { safeToDelete: [] } });
  await expect.poll(scene.roles).toBe('draining stable');

  await scene.activate('a2');
  await scene.reaches({ phase: 'Healthy', clusters: { safeToDelete: ['cluster-a1'] } });
  await expect.poll(scene.roles).toBe('retired stable');

  await scene.edit({ handover: null });
  await expect.poll(() => scene.client.get(handoverKind, scene.named())).toBeUndefined();

  await scene.client.delete(cellKind, scene.named());
  await expect.poll(() => scene.client.get(cellKind, scene.named())).toBeUndefined();
  expect([await scene.weights(), await scene.roles()]).toEqual(['a2=100', 'retired stable']);
  expect(scene.writes().filter(({ kind }) => kind === 'Secret').length).toBeLessThanOrEqual(7);
});

test('a label write that hangs or fails holds up no traffic, is told, and is tried again', async () => {
  let letGo;
  let obstacle = new Promise((_, reject) => (letGo = () => reject(new Error('the webhook timed out'))));

  const withBadSecrets = (controller) => ({
    ...controller,
    reconcile(cell, context) {
      const patch = async (kind, ...rest) => {
        if (kind === secretKind) await obstacle;
        return context.write.patch(kind, ...rest);
      };
      return controller.reconcile(cell, { ...context, write: { ...context.write, patch } });
    },
  });

  const scene = await fleetScene({ wrapCells: withBadSecrets });
  await scene.deliver('a2', 'ready');
  await scene.canaryAtTen({ applications: GATE });

  await scene.setHealth('a2', 'Degraded');
  await scene.reaches({ reason: 'CanaryIncomplete', weights: 'a1=100 a2=0' });
  expect(await scene.roles()).toBe(' ');

  letGo();
  await scene.reaches({ message: expect.stringContaining('on Secret cluster-a1: the webhook timed out') });

  obstacle = undefined;
  await expect.poll(scene.roles).toBe('stable candidate');
  await scene.reaches({ message: expect.not.stringContaining('webhook') });
});

test('a change of an Application wakes only the Cells that select it', async () => {
  const passes = [];
  const counting = (controller) => ({
    ...controller,
    reconcile: (cell, context) => (passes.push(cell.metadata.name), controller.reconcile(cell, context)),
  });

  const scene = await fleetScene({ wrapCells: counting });
  const specs = { plain: {}, other: { applications: { selector: { matchLabels: { cell: 'other' } } } } };

  // With no ingress they have no router, whose news would wake them too.
  for (const [name, spec] of Object.entries({ ...specs, web: { applications: GATE } })) {
    await scene.create(cellKind, name, { spec });
    await scene.reaches({ reason: 'InvalidSpec' }, name);
  }

  const change = async (status) => {
    passes.length = 0;
    await scene.setHealth('a1', status);
    await expect.poll(() => passes).toContain('web');
  };

  await change('Progressing');
  await change('Healthy');
  expect(new Set(passes)).toEqual(new Set(['web']));
});

test('while a restarted okrad is still listing Applications, no gate opens and an abort goes through', async () => {
  const scene = await fleetScene();
  await scene.deliver('a2', 'ready');
  await scene.canaryAtTen({ applications: GATE });

  const recorder = await startRecorder(await managementCluster());
  recorder.stall(({ target }) => target.endsWith('/applications'));
  await scene.whileStopped(undefined, recorder.connection);

  await scene.ask('promote');
  await scene.reaches({ message: expect.stringContaining('applications are not listed yet'), weights: 'a1=90 a2=10' });

  await scene.ask('abort');
  await scene.reaches({ weights: 'a1=100 a2=0', blocked: ['2.0.0'] });
});
