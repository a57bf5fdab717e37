// AWSTargetGroupSet against two real workload clusters that check EKS tokens.

import { once } from 'node:events';
import { createServer } from 'node:net';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { clusterSetKind } from '../../src/api/cluster-set.ts';
import { eventKind, secretKind } from '../../src/api/core.ts';
import { targetGroupSetKind } from '../../src/api/target-group-set.ts';
import { targetGroupKind } from '../../src/api/target-group.ts';
import { jsonReply, serveHttp } from '../../src/clients/local/loopback.ts';
import { freshAws, freshEksCluster, managementCluster, supervisor } from '../support/servers.ts';
import { base64, startDiscovery, VERSION } from './rig.ts';

let aws, blue, green;

beforeAll(async () => {
  aws = await freshAws();
  [blue, green] = await Promise.all([
    freshEksCluster(aws, { name: 'blue', tags: { role: 'web', [VERSION]: '1.0.0' } }),
    freshEksCluster(aws, { name: 'green', tags: { role: 'web', [VERSION]: '2.0.0' } }),
  ]);
});

const arnOf = (name) => `arn:aws:elasticloadbalancing:us-east-1:123456789012:targetgroup/${name}/0123456789abcdef`;

const BINDINGS = '/apis/elbv2.k8s.aws/v1beta1/namespaces/default/targetgroupbindings';

const labels = { service: 'demo' };
const asAdmin = ({ token, ca }) => ({ bearerToken: token, tlsClientConfig: { caData: base64(ca) } });

/** The clusters are shared, so each test's set selects only the bindings that carry its namespace. */
async function startSet(more = {}, options = {}) {
  const rig = await startDiscovery(options);
  const ours = { test: rig.namespace };
  const awseks = { clusterSelector: { matchLabels: labels }, bindingSelector: { matchLabels: ours } };
  await rig.create(targetGroupSetKind, 'web', { generators: [{ awseks }], ...more });

  return {
    ...rig,
    until: (status) => rig.untilStatus(targetGroupSetKind, 'web', status),
    bind: (cluster, name, arn = arnOf(name), extra = {}) => cluster.bind({ name, arn, labels: { ...ours, ...extra } }),
    register: (name, cluster, keys = {}) => rig.createSecret(name, cluster.url, asAdmin(cluster), { labels, ...keys }),
    importClusters: () =>
      rig.create(clusterSetKind, 'web', {
        generators: [{ awseks: { selector: { matchTags: { role: 'web' } } } }],
        template: { metadata: { labels } },
      }),
  };
}

test('two EKS clusters that both have a binding default/web give two AWSTargetGroups', async () => {
  const rig = await startSet({ template: { metadata: { labels: { role: '{{.awseks.cluster.tags.role}}' } } } });
  await rig.bind(blue, 'web', arnOf('blue'));
  await blue.bind({ name: 'unselected', arn: arnOf('unselected') });
  await rig.importClusters();
  await rig.until({ phase: 'Ready', message: '1 target group in 2 clusters' });

  await rig.bind(green, 'web', arnOf('green'));

  await rig.until({ phase: 'Ready', targetGroups: { names: ['default-web', 'green-default-web'] } });
  const [first, second] = await rig.list(targetGroupKind);
  expect([first.spec.arn, first.metadata.labels[VERSION]]).toEqual([arnOf('blue'), '1.0.0']);
  expect(second.spec.arn).toBe(arnOf('green'));
  expect(second.metadata.labels).toEqual({
    test: rig.namespace,
    role: 'web',
    [VERSION]: '2.0.0',
    'okra.mumo.co/cluster': 'green',
    'okra.mumo.co/target-group-binding-cluster': 'green',
    'okra.mumo.co/target-group-binding-namespace': 'default',
    'okra.mumo.co/target-group-binding-name': 'web',
  });
  await rig.untilStatus(targetGroupKind, 'default-web', {
    phase: 'Ready',
    message: 'target group blue at version 1.0.0',
  });
});

test('changes of a binding, and the end of its cluster Secret, are followed with no polling', async () => {
  const rig = await startSet({}, { syncPeriodMs: 600_000 });
  await rig.register('blue', blue, { labels: { ...labels, [VERSION]: '1.0.0' } });
  await rig.bind(blue, 'a');
  await rig.bind(blue, 'b');
  await rig.until({ targetGroups: { names: ['default-a', 'default-b'] } });

  await rig.bind(blue, 'a', arnOf('other'), { [VERSION]: '1.1.0' });
  await expect
    .poll(() => rig.get(targetGroupKind, 'default-a'))
    .toMatchObject({ metadata: { labels: { [VERSION]: '1.1.0' } }, spec: { arn: arnOf('other') } });

  await blue.request('DELETE', `${BINDINGS}/a`);
  await expect.poll(() => rig.names(targetGroupKind)).toEqual(['default-b']);

  await rig.delete(secretKind, 'blue');
  await expect.poll(() => rig.names(targetGroupKind)).toEqual([]);
});

test("with no version in Kubernetes, the target group's AWS tag gives it", async () => {
  const rig = await startSet();
  await rig.register('blue', blue);
  await rig.bind(blue, 'tagged', await aws.createTargetGroup({ tags: { [VERSION]: '1.2.0+build' } }));
  const version = async () => (await rig.get(targetGroupKind, 'default-tagged'))?.metadata.labels[VERSION];
  await expect.poll(version).toBe('1.2.0');

  const fault = aws.inject({ action: 'DescribeTags', error: 'AccessDenied', status: 403 });
  onTestFinished(() => fault.clear());

  await rig.until({ reason: 'VersionUnknown', message: expect.stringContaining('elasticloadbalancing:DescribeTags') });
  expect(await version()).toBe('1.2.0');
});

test('a cluster that accepts connections and never answers holds up no other', async () => {
  const sockets = new Set();
  const silent = createServer((socket) => sockets.add(socket.resume().on('close', () => sockets.delete(socket))));
  await once(silent.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void silent.close());

  const rig = await startSet();
  await rig.createSecret('asleep', `https://127.0.0.1:${silent.address().port}`, { bearerToken: 't' }, { labels });
  await expect.poll(() => sockets.size).toBeGreaterThan(0);

  await rig.register('blue', blue);
  await rig.bind(blue, 'prompt', arnOf('prompt'), { [VERSION]: '1' });

  await rig.until({ message: expect.stringContaining('asleep'), targetGroups: { names: ['default-prompt'] } });

  await rig.delete(targetGroupSetKind, 'web');
  await expect.poll(() => sockets.size).toBe(0);
});

test('a Secret that turns bad keeps its groups, and status names the fault', async () => {
  const rig = await startSet();
  await rig.register('blue', blue);
  await rig.bind(blue, 'kept', arnOf('kept'), { [VERSION]: '1' });
  await rig.until({ targetGroups: { names: ['default-kept'] } });

  await rig.patch(secretKind, 'blue', { data: { config: base64('{"bearerToken": hunter2') } });

  await rig.until({ phase: 'Error', notices: [{ message: 'cluster Secret blue: config is not valid JSON' }] });
  expect(await rig.names(targetGroupKind)).toEqual(['default-kept']);
});

test("a Secret's namespaces limit where bindings are looked for", async () => {
  const rig = await startSet();
  await rig.bind(blue, 'outside');
  await blue.bind({ name: 'in', namespace: 'kube-public', arn: arnOf('in'), labels: { test: rig.namespace } });

  await rig.register('blue', blue, { namespaces: 'kube-public,kube-system', labels: { ...labels, [VERSION]: '1' } });

  await rig.until({ phase: 'Ready', targetGroups: { names: ['kube-public-in'] } });
});

test('a cluster with no TargetGroupBinding CRD is awaited, with the remedy', async () => {
  const rig = await startSet();

  await rig.register('bare', await managementCluster());

  await rig.until({ phase: 'Waiting', message: expect.stringContaining('install the AWS Load Balancer Controller') });
});

test('a token that a server repeats reaches neither status nor Events', async () => {
  const echo = await serveHttp(supervisor(), ({ headers }) => ({
    ...jsonReply({ kind: 'Status', message: `no entry for ${headers.authorization}` }),
    status: 403,
  }));
  const rig = await startSet();

  await rig.createSecret('echo', echo.url, { bearerToken: 'hunter2' }, { labels });

  const hidden = expect.stringContaining('no entry for Bearer *****');
  await rig.until({ message: hidden });
  await expect.poll(() => rig.list(eventKind)).toContainEqual(expect.objectContaining({ message: hidden }));
  expect(JSON.stringify([await rig.list(targetGroupSetKind), await rig.list(eventKind)])).not.toContain('hunter2');
});

test('an AWSTargetGroup whose ARN is no target group says so', async () => {
  const rig = await startDiscovery();

  await rig.create(targetGroupKind, 'wrong', { arn: 'arn:aws:iam::123456789012:role/web' });

  await rig.untilStatus(targetGroupKind, 'wrong', {
    reason: 'InvalidARN',
    conditions: expect.arrayContaining([expect.objectContaining({ type: 'Stalled', status: 'True' })]),
  });
});

test('an unreachable cluster keeps its groups, the others stay up to date, and it catches up when it is back', async () => {
  const rig = await startSet();
  await rig.bind(green, 'old');
  await rig.importClusters();
  await rig.until({ phase: 'Ready', targetGroups: { names: ['default-old'] } });

  await green.stop();
  await rig.until({ reason: 'ClusterUnreachable', message: expect.stringContaining('cluster green cannot be read') });
  await rig.bind(blue, 'meanwhile');
  await rig.until({ reason: 'ClusterUnreachable', targetGroups: { names: ['default-meanwhile', 'default-old'] } });

  await green.start();
  await rig.bind(green, 'new');
  await rig.until({ phase: 'Ready', targetGroups: { names: ['default-meanwhile', 'default-new', 'default-old'] } });
  expect(rig.writes.filter(({ verb }) => verb === 'delete')).toEqual([]);
});
