// AWSTargetGroupBinding and `bindingTemplate` against two real workload clusters.

import { beforeAll, describe, expect, test } from 'vitest';
import { awsBindingKind } from '../../src/api/aws-binding.ts';
import { secretKind } from '../../src/api/core.ts';
import { targetGroupSetKind } from '../../src/api/target-group-set.ts';
import { targetGroupKind } from '../../src/api/target-group.ts';
import { serveHttp } from '../../src/clients/local/loopback.ts';
import { base64, VERSION } from '../discovery/rig.ts';
import { supervisor } from '../support/servers.ts';
import { addNode, addPod, startScene, startWorld } from './scene.ts';

let world, blue, green;

beforeAll(async () => {
  world = await startWorld();
  ({ blue, green } = world);
});

const web = { matchLabels: { role: 'web' } };
const allNodes = { name: 'nodes', clusterSelector: web, nodeSelector: {}, port: 80 };
const NO_POLLING = { syncPeriodMs: 600_000 };

describe("the forms in mumoshu/okra's documents", () => {
  test('a set makes a binding, a group of the labelled nodes and an AWSTargetGroup for each cluster', async () => {
    const scene = await startScene(world);
    await Promise.all([addNode(blue, 1), addNode(blue, 2), addNode(blue, 3, { type: 'other' }), addNode(green, 4)]);
    await blue.bind({ name: 'unread', arn: await scene.newGroup('ip'), labels: { role: 'web' } });
    await scene.importClusters();

    const labels = { role: '{{.awseks.cluster.tags.role}}' };
    const entry = { name: 'all', clusterName: '{{.awseks.cluster.name}}', nodeSelector: { type: 'node' }, port: 8080 };
    await scene.create(targetGroupSetKind, 'web', {
      generators: [{ awseks: { clusterSelector: web, bindingSelector: web } }],
      template: { metadata: { labels } },
      bindingTemplate: { metadata: { name: 'web-"{{.awseks.cluster.name}}"', labels }, spec: { targets: [entry] } },
    });

    const names = ['web-blue', 'web-green-2'];
    await scene.untilStatus(targetGroupSetKind, 'web', {
      phase: 'Ready',
      targetGroups: { names },
      bindings: { names },
    });
    const [bindings, groups] = [await scene.list(awsBindingKind), await scene.list(targetGroupKind)];
    const arns = groups.map(({ spec }) => spec.arn);

    for (const { metadata } of [...bindings, ...groups]) {
      expect(metadata).toMatchObject({
        labels: { role: 'web' },
        ownerReferences: [{ kind: 'AWSTargetGroupSet', name: 'web', controller: true }],
      });
    }
    expect(bindings.map(({ status }) => [status.targetGroupARN, status.targets])).toEqual([
      [arns[0], [{ name: 'all', port: 8080, ids: ['i-1', 'i-2'] }]],
      [arns[1], [{ name: 'all', port: 8080, ids: ['i-4'] }]],
    ]);
    expect(groups[1].metadata.labels).toMatchObject({ [VERSION]: '2.0.0', 'okra.mumo.co/cluster': 'green-2' });
    expect(await scene.targetsOf(arns[0])).toEqual(['i-1:8080', 'i-2:8080']);
    expect(await scene.describe(arns[1])).toMatchObject({ TargetType: 'instance', VpcId: world.vpcId, Port: 8080 });
    expect(await scene.tagsOf(arns[1])).toMatchObject({ [VERSION]: '2.0.0' });
    await scene.untilStatus(targetGroupKind, 'web-blue', { phase: 'Ready', reason: 'Registered' });

    const narrower = { matchLabels: { ...web.matchLabels, [VERSION]: '2.0.0' } };
    await scene.patch(targetGroupSetKind, 'web', { spec: { generators: [{ awseks: { clusterSelector: narrower } }] } });

    await scene.untilGone('web-blue');
    expect(await scene.names(targetGroupKind)).toEqual(['web-green-2']);
    expect(await scene.describe(arns[0])).toBeUndefined();
  });

  test('a plain map, `labels` and `matchLabels` select the same nodes', async () => {
    const scene = await startScene(world);
    await Promise.all([addNode(blue, 1), addNode(blue, 2), addNode(blue, 3, { type: 'other' })]);
    await scene.register('blue', blue);

    const labels = { type: 'node' };
    const targets = [labels, { labels }, { matchLabels: labels }].map((nodeSelector, index) => ({
      name: `spelling-${index}`,
      clusterName: 'blue',
      nodeSelector,
      port: 8080 + index,
    }));
    await scene.bind({ targetGroupARN: await scene.newGroup('instance'), targets });

    await scene.until({ phase: 'Ready', message: expect.stringMatching(/^6 targets/) });
    expect((await scene.statusOf()).targets).toEqual(
      targets.map(({ name, port }) => ({ name, port, ids: ['i-1', 'i-2'] })),
    );
  });

  // No target group of AWS's can hold both an address and an instance id.
  test.each([
    ['ip', 'Synced', ['203.0.113.9'], ['192.0.2.1'], ['192.0.2.2', '192.0.2.3']],
    ['instance', 'TargetRefused', [], ['i-1'], ['i-2', 'i-3']],
  ])('an address, a named node and the nodes of two clusters in an %s group', async (type, reason, ...ids) => {
    const scene = await startScene(world);
    await Promise.all([addNode(blue, 1), addNode(blue, 2, { role: 'web' }), addNode(green, 3, { role: 'web' })]);
    await scene.importClusters();
    const targetGroupARN = await scene.newGroup(type);

    await scene.bind({
      targetGroupARN,
      targets: [
        { name: 'address', ids: ['203.0.113.9'], port: 8080 },
        { name: 'one', clusterName: 'blue', nodeName: 'node-1', port: 8080 },
        { name: 'many', clusterSelector: web, nodeSelector: web, port: 8080 },
      ],
    });

    await scene.until({
      reason,
      targetGroupARN,
      targets: [
        { name: 'address', port: 8080, ids: ids[0] },
        { name: 'one', port: 8080, ids: ids[1] },
        { name: 'many', port: 8080, clusters: ['blue', 'green-2'], ids: ids[2] },
      ],
    });
    expect(await scene.targetsOf(targetGroupARN)).toEqual(
      ids
        .flat()
        .map((id) => `${id}:8080`)
        .sort(),
    );
  });
});

test('nodes are followed as they come, fail and go, with no polling', async () => {
  const scene = await startScene(world, NO_POLLING);
  const targetGroupARN = await scene.newGroup('instance');
  const first = await addNode(blue, 1);
  await scene.register('blue', blue);
  await scene.bind({ targetGroupARN, targets: [allNodes] });
  await scene.untilTargets(targetGroupARN, ['i-1:80']);

  await scene.register('green', green);
  const second = await addNode(green, 2);
  await scene.untilTargets(targetGroupARN, ['i-1:80', 'i-2:80']);

  await first.setReady('False');
  await scene.untilTargets(targetGroupARN, ['i-2:80']);

  await first.setReady('True');
  await second.delete();
  await scene.untilTargets(targetGroupARN, ['i-1:80']);

  await scene.patch(secretKind, 'blue', { metadata: { labels: { role: 'retired' } } });
  await scene.until({ reason: 'NoTargets', targets: [{ clusters: ['green'], ids: [] }] });
  expect(await scene.targetsOf(targetGroupARN)).toEqual([]);
});

test('ready pods join at their named port, and leave as soon as they are terminating', async () => {
  const scene = await startScene(world, NO_POLLING);
  const targetGroupARN = await scene.newGroup('ip');
  const [old, starting] = await Promise.all([
    addPod(blue, 1),
    addPod(blue, 2, { port: 9090, state: 'False' }),
    addPod(blue, 3, { labels: { app: 'other' } }),
  ]);
  await scene.register('blue', blue);

  const pods = { name: 'pods', clusterName: 'blue', namespace: 'default', podSelector: { app: 'web' }, port: 'http' };
  await scene.bind({ targetGroupARN, targets: [pods] });
  await scene.untilTargets(targetGroupARN, ['198.51.100.1:8080']);

  await starting.setReady('True');
  await scene.until({ targets: [{ port: 8080 }, { name: 'pods', port: 9090, ids: ['198.51.100.2'] }] });

  await old.delete();
  await scene.untilTargets(targetGroupARN, ['198.51.100.2:9090']);
  expect((await blue.request('GET', '/api/v1/namespaces/default/pods/pod-1')).status).toBe(200);
});

test("a Secret in another namespace is not found, and a Secret's namespaces limit its pods", async () => {
  const [scene, other] = [await startScene(world), await startScene(world)];
  await other.register('theirs', blue);
  await scene.register('limited', blue, { namespaces: 'kube-public' });
  await Promise.all([addNode(blue, 1), addPod(blue, 1)]);

  const targets = [
    { name: 'nodes', clusterName: 'theirs', nodeSelector: {} },
    { name: 'pods', clusterName: 'limited', namespace: 'default', podSelector: { app: 'web' } },
  ];
  await scene.bind({ targetGroupARN: await scene.newGroup('ip'), targets });

  await scene.until({
    message: expect.stringMatching(/^0 targets.*its namespaces do not include default/),
    notices: [{ reason: 'SecretRefused' }, { reason: 'ClusterNotFound' }],
  });
});

test('a group of the AWS Load Balancer Controller gets no target until its binding shares it', async () => {
  const scene = await startScene(world);
  const targetGroupARN = await scene.newGroup('instance');
  await Promise.all([addNode(blue, 1), blue.bind({ name: 'theirs', arn: targetGroupARN })]);
  await scene.register('blue', blue);

  await scene.bind({ targetGroupARN, targets: [allNodes] });
  await scene.until({ phase: 'Error', message: expect.stringContaining('default/theirs in cluster blue binds this') });
  expect(scene.callsTo('RegisterTargets', targetGroupARN)).toEqual([]);

  const path = '/apis/elbv2.k8s.aws/v1beta1/namespaces/default/targetgroupbindings/theirs';
  await blue.request('PATCH', path, { spec: { multiClusterTargetGroup: true } });
  await scene.untilTargets(targetGroupARN, ['i-1:80']);
});

test('an unreachable cluster keeps its targets while the other stays up to date', async () => {
  const scene = await startScene(world);
  const targetGroupARN = await scene.newGroup('instance');
  const [first] = await Promise.all([addNode(blue, 1), addNode(green, 2)]);
  await Promise.all([scene.register('blue', blue), scene.register('green', green)]);
  await scene.bind({ targetGroupARN, targets: [allNodes] });
  await scene.untilTargets(targetGroupARN, ['i-1:80', 'i-2:80']);

  const down = await serveHttp(supervisor(), () => ({ status: 503, body: 'no API server is up' }));
  await scene.patch(secretKind, 'green', { data: { server: base64(down.url) } });

  await scene.until({ reason: 'ClusterUnreachable', message: expect.stringContaining('cluster green cannot be read') });
  await Promise.all([addNode(blue, 3), first.delete(), addNode(green, 4)]);
  await scene.until({ reason: 'ClusterUnreachable', targets: [{ ids: ['i-2', 'i-3'] }] });
  await scene.untilTargets(targetGroupARN, ['i-2:80', 'i-3:80']);

  await scene.patch(secretKind, 'green', { data: { server: base64(green.url) } });
  await scene.untilTargets(targetGroupARN, ['i-2:80', 'i-3:80', 'i-4:80']);
});
