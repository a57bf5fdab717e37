// A plan for a Cell on an HTTPRoute, against what the Cell and real Traefik then do.

import { expect, test } from 'vitest';
import { planCell } from '../../src/operations/plan/plan-cell.ts';
import { gatewayCrds } from '../../src/sandbox/gateway/crds.ts';
import { APPROVAL, canary, gatewayScene, startSite } from '../cell/gateway/scene.ts';

test('requests are shared as planned at each approval, and at the end', async () => {
  const site = await startSite(gatewayCrds);
  const scene = await gatewayScene(site);

  await scene.serve(canary({ setWeight: 10 }, APPROVAL, { setWeight: 45 }, APPROVAL));
  await scene.add('a2');
  await scene.reaches({ reason: 'AwaitingApproval' });
  await scene.add('b2');
  await scene.reaches({ weights: { a1: 90, a2: 5, b2: 5 }, confirmed: { a1: 90, a2: 5, b2: 5 } });

  const cell = { name: 'web', namespace: (await scene.route()).metadata.namespace };
  const { stages } = await planCell({ cluster: site.client, cell, engine: 'builtin', now: Date.now() });

  const sharesAt = ({ backends }) => Object.fromEntries(backends.map(({ name, weight }) => [name, weight]));
  const approvals = stages.filter(({ needs }) => needs.length > 0);
  expect(approvals).toHaveLength(2);

  for (const stage of approvals) {
    await scene.reaches({ reason: 'AwaitingApproval', currentStepIndex: stage.stepIndex, weights: sharesAt(stage) });
    await scene.ask('promote');
  }

  await scene.carries(sharesAt(stages.at(-1)));
});
