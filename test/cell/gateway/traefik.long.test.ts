// Cells on Gateway API, with Traefik as the implementation and real requests.

import { beforeAll, describe, expect, test } from 'vitest';
import { gatewayCrds } from '../../../src/sandbox/gateway/crds.ts';
import { GATEWAY } from '../../../src/sandbox/gateway/gateway.ts';
import { gatewayContract } from './contract.ts';
import { APPROVAL, gatewayScene, startSite } from './scene.ts';

let site;
beforeAll(async () => void (site = await startSite(gatewayCrds)));

describe('the router contract', () => gatewayContract(() => gatewayScene(site)));

/** Sends one request after another during `work`, and resolves to the different answers. */
async function answersDuring(scene, work) {
  const answers = new Set();
  let isWorking = true;

  const sending = async () => {
    while (isWorking) answers.add(await scene.answer());
  };

  await Promise.all([sending(), work().finally(() => (isWorking = false))]);
  return [...answers].sort();
}

test('BlueGreen sends nothing to the new version, then everything, and no request fails', async () => {
  const scene = await gatewayScene(site);
  const updateStrategy = { type: 'BlueGreen', blueGreen: { steps: [APPROVAL, { promote: {} }] } };
  await scene.serve({ updateStrategy, replicas: 2, drain: '0s' });
  await scene.carries({ a1: 100 });

  const before = await answersDuring(scene, async () => {
    for (const name of ['a2', 'b2']) await scene.add(name);
    await scene.reaches({ reason: 'AwaitingApproval', confirmed: { a1: 100, a2: 0, b2: 0 } });
  });
  expect(before).toEqual(['a1']);

  const after = await answersDuring(scene, async () => {
    await scene.ask('promote');
    await scene.reaches({ phase: 'Healthy', weights: { a2: 50, b2: 50 }, clusters: { safeToDelete: ['cluster-a1'] } });
    await expect.poll(scene.answer).not.toBe('a1');
  });
  expect(['a1', 'a2', 'b2']).toEqual(expect.arrayContaining(after));
  await scene.carries({ a2: 50, b2: 50 });
});

test('an abort returns all requests in one write, and blocks the version', async () => {
  const scene = await gatewayScene(site);
  await scene.canaryAtTen();
  await scene.carries({ a1: 90, a2: 10 });
  const { generation } = (await scene.route()).metadata;

  await scene.ask('abort');

  await scene.reaches({ phase: 'Degraded', reason: 'Aborted', confirmed: { a1: 100, a2: 0 }, blocked: ['2.0.0'] });
  await scene.carries({ a1: 100 });
  expect((await scene.route()).metadata.generation).toBe(generation + 1);
});

test('a new Service with no ready endpoint gets no request until it has one, and status names it', async () => {
  const scene = await gatewayScene(site);
  await scene.serve();

  await scene.add('a2', { ready: false });
  await scene.reaches({ message: expect.stringMatching(/a2.* has 0 ready endpoints/), weights: { a1: 100 } });
  await scene.carries({ a1: 100 });

  await scene.setReady('a2', true);
  await scene.carries({ a1: 90, a2: 10 });
});

test('a canary that loses its endpoints loses its traffic', async () => {
  const scene = await gatewayScene(site);
  await scene.canaryAtTen();

  await scene.setReady('a2', false);

  await scene.reaches({ weights: { a1: 100 }, blocked: [] });
  await scene.carries({ a1: 100 });
});

test('a stable Service that loses its endpoints leaves its share to the others, and gets it back', async () => {
  const scene = await gatewayScene(site);
  await scene.add('b1');
  await scene.serve();
  await scene.carries({ a1: 50, b1: 50 });

  await scene.setReady('b1', false);
  await scene.carries({ a1: 100 });

  await scene.setReady('b1', true);
  await scene.carries({ a1: 50, b1: 50 });
});

test('while the Gateway does not accept the route, no weight rises, and status gives its reason', async () => {
  const scene = await gatewayScene(site);
  await scene.serve();

  await scene.editRoute({ parentRefs: [{ ...GATEWAY, sectionName: 'no-such-listener' }] });
  await scene.add('a2');

  const message = expect.stringContaining('Gateway web reports Accepted=False (NoMatchingParent');
  await scene.reaches({ phase: 'Degraded', message, desiredVersion: '2.0.0' });
  await scene.passesRun();
  expect((await scene.view()).weights.a2 ?? 0).toBe(0);

  await scene.editRoute({ parentRefs: [GATEWAY] });
  await scene.carries({ a1: 90, a2: 10 });
});
