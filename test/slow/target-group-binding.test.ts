// examples/target-group-binding under a Cell: clusters with no AWS Load Balancer Controller are swapped and cleaned up.

import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { cellKind } from '../../src/api/cell.ts';
import { secretKind } from '../../src/api/core.ts';
import { targetGroupKind } from '../../src/api/target-group.ts';
import { cellController } from '../../src/controllers/cell/controller.ts';
import { albController } from '../../src/controllers/traffic/controller.ts';
import { parseYamlDocuments } from '../../src/lang/yaml.ts';
import { addNode, addPod, startScene, startWorld } from '../bindings/scene.ts';
import { awsAccess } from '../discovery/rig.ts';
import { startControllers } from '../support/controllers.ts';
import { applyExample } from '../support/examples.ts';
import { managementCluster } from '../support/servers.ts';

const RIGHTS = new URL('../../examples/target-group-binding/workload-cluster/rbac.yaml', import.meta.url);

test('a Cell swaps the groups that the example creates, and the old one is deleted with its cluster', async () => {
  const world = await startWorld();
  const { aws, blue, green } = world;
  const scene = await startScene(world, { syncPeriodMs: 500 });
  const { namespace } = scene;

  const steering = [
    cellController({ analysis: 'builtin', controlNamespace: namespace }),
    albController({ aws: awsAccess(), syncPeriodMs: 500 }),
  ];
  onTestFinished((await startControllers(steering, { namespace })).stop);

  for (const cluster of [blue, green]) await cluster.apply(parseYamlDocuments(readFileSync(RIGHTS, 'utf8')).value);
  await Promise.all([addPod(blue, 1), addNode(blue, 1, { pool: 'ingress' }), addNode(blue, 3)]);
  const [shared, { listenerArn }] = [await scene.newGroup('instance'), await aws.createListener()];

  aws.updateCluster('Green_2', { status: 'CREATING' });
  await applyExample(await managementCluster(), 'target-group-binding', namespace, {
    AWSTargetGroupBinding: { '/spec/targetGroupARN': shared },
  });
  await scene.create(cellKind, 'web', {
    ingress: {
      type: 'AWSApplicationLoadBalancer',
      awsApplicationLoadBalancer: {
        listenerARN: listenerArn,
        listener: { rule: { priority: 100, pathPatterns: ['/*'] } },
        targetGroupSelector: { matchLabels: { role: 'web' } },
      },
    },
    updateStrategy: { type: 'Canary', canary: { steps: [{ setWeight: 50 }] } },
    drain: '1s',
  });

  await scene.untilStatus(cellKind, 'web', { phase: 'Healthy', stableVersion: '1.0.0' });
  const old = (await scene.get(targetGroupKind, 'web-blue')).spec.arn;
  expect(await scene.targetsOf(old)).toEqual(['198.51.100.1:8080']);
  expect(await scene.describe(old)).toMatchObject({ TargetType: 'ip', HealthCheckPath: '/healthz' });

  await Promise.all([addPod(green, 2), addNode(green, 2, { pool: 'ingress' })]);
  aws.updateCluster('Green_2', { status: 'ACTIVE' });

  await scene.untilStatus(cellKind, 'web', { stableVersion: '2.0.0', clusters: { safeToDelete: ['blue'] } });
  const next = (await scene.get(targetGroupKind, 'web-green-2')).spec.arn;
  expect(await aws.weights(listenerArn)).toEqual({ [next]: 100 });
  await scene.untilTargets(shared, ['i-1:30080', 'i-2:30080']);

  await blue.stop();
  await scene.until({ reason: 'ClusterUnreachable', targets: [{ ids: ['i-1', 'i-2'] }] }, 'ingress');

  await aws.deleteCluster('blue');
  await expect.poll(() => scene.names(secretKind)).toEqual(['green-2']);
  await scene.untilGone('web-blue');
  expect(await scene.describe(old)).toBeUndefined();
  await scene.untilTargets(shared, ['i-2:30080']);

  // The nodes and pods are removed when the test ends.
  await blue.start();
});
