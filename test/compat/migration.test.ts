// okrad takes over a cluster as mumoshu/okra leaves it: under its CRDs, with its finalizers, in the middle of its work.
// The objects have the shapes that its controllers store.

import { CreateRuleCommand } from '@aws-sdk/client-elastic-load-balancing-v2';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startControllerManager } from '../../src/clients/local/kubernetes.ts';
import { run, start } from '../support/binaries.ts';
import { casesPath, untilCrdsEstablished } from '../support/cases.ts';
import { freshAws, freshCluster, freshEksCluster, supervisor } from '../support/servers.ts';

const VERSION = 'okra.mumo.co/version';
const finalizers = ['okra.mumo.co'];
const STEPS = [{ setWeight: 25 }, { pause: { duration: '1h' } }];
const METRIC = {
  name: 'rate',
  interval: '1m',
  provider: { prometheus: { address: 'http://127.0.0.1:1', query: 'up' } },
};

async function oldInstallation() {
  const [cluster, aws] = await Promise.all([freshCluster(), freshAws()]);
  const crds = readdirSync(casesPath('crds')).filter((file) =>
    /^okra|_analysis|_clusteranalysis|_experiments/.test(file),
  );
  await cluster.kubectl(['create', ...crds.flatMap((file) => ['-f', casesPath('crds', file)])]);
  await untilCrdsEstablished(cluster);

  const { listenerArn } = await aws.createListener();
  const arns = {};
  const priorities = {};

  const path = (plural, group = 'okra.mumo.co') => `/apis/${group}/v1alpha1/namespaces/default/${plural}`;
  const get = async (plural, name, group?) => (await cluster.request('GET', `${path(plural, group)}/${name}`)).body;

  async function create(kind, metadata, fields, group = 'okra.mumo.co') {
    const object = { apiVersion: `${group}/v1alpha1`, kind, metadata, ...fields };
    const { status, body } = await cluster.request('POST', path(`${kind.toLowerCase()}s`, group), object);

    expect(status, JSON.stringify(body)).toBe(201);
    return body;
  }

  /** The digit in a group's name is its major version. */
  async function addGroup(name, role, labels = {}) {
    arns[name] ??= await aws.createTargetGroup({ name });
    const metadata = { name, labels: { role, [VERSION]: `${/\d/.exec(name)?.[0] ?? 1}.0.0`, ...labels } };
    await create('AWSTargetGroup', metadata, { spec: { arn: arns[name] } });
  }

  /** `asked` is in its config, and `served` in AWS. Resolves to the metadata of its children. */
  async function addCell(name, replicas, asked, served = asked) {
    for (const group of Object.keys(asked)) if (!arns[group]) await addGroup(group, name);

    const rule = { priority: (priorities[name] = 10 + Object.keys(priorities).length), hosts: [`${name}.example.com`] };
    const balancer = {
      listenerARN: listenerArn,
      listener: { rule: { ...rule, forward: {} } },
      targetGroupSelector: { matchLabels: { role: name } },
    };
    const ingress = { type: 'AWSApplicationLoadBalancer', awsApplicationLoadBalancer: balancer };
    const spec = { replicas, ingress, updateStrategy: { type: 'Canary', canary: { steps: STEPS } } };

    const { apiVersion, kind, metadata } = await create('Cell', { name, finalizers }, { spec });
    const ownerReferences = [{ apiVersion, kind, name, uid: metadata.uid, controller: true, blockOwnerDeletion: true }];

    const targetGroups = Object.entries(asked).map(([group, weight]) => ({
      name: group,
      arn: arns[group],
      ...(weight && { weight }),
    }));
    await create(
      'AWSApplicationLoadBalancerConfig',
      { name, finalizers, ownerReferences, annotations: { 'alb-config-hash': '58f' } },
      { spec: { listenerARN: listenerArn, listener: { rule: { ...rule, forward: { targetGroups } } } } },
    );

    const TargetGroups = Object.entries(served).map(([group, Weight]) => ({ TargetGroupArn: arns[group], Weight }));
    await aws.elb.send(
      new CreateRuleCommand({
        ListenerArn: listenerArn,
        Priority: rule.priority,
        Conditions: [{ Field: 'host-header', HostHeaderConfig: { Values: rule.hosts } }],
        Actions: [{ Type: 'forward', ForwardConfig: { TargetGroups } }],
      }),
    );

    return (step) => ({ ownerReferences, labels: { cell: name, 'okra.mumo.co/step-index': step } });
  }

  /** A ClusterSet, an AWSTargetGroupSet, and what they made of one cluster. */
  async function addDiscovery(role) {
    const blue = await freshEksCluster(aws, { name: 'blue', tags: { service: role } });
    arns['default-web'] = await aws.createTargetGroup({ name: 'default-web' });
    await blue.bind({ name: 'web', arn: arns['default-web'], labels: { role, [VERSION]: '1.0.0' } });

    const labels = { service: role };
    const caData = Buffer.from(blue.ca).toString('base64');
    const config = `{\n      "awsAuthConfig": {\n        "clusterName": "blue"\n      },\n      "tlsClientConfig": {"caData": "${caData}"}}`;
    const metadata = {
      name: 'blue',
      namespace: 'default',
      labels: { ...labels, 'argocd.argoproj.io/secret-type': 'cluster' },
    };
    await cluster.apply([
      { apiVersion: 'v1', kind: 'Secret', metadata, stringData: { name: 'blue', server: blue.url, config } },
    ]);

    const binding = 'okra.mumo.co/target-group-binding';
    await addGroup('default-web', role, {
      [`${binding}-cluster`]: '',
      [`${binding}-namespace`]: 'default',
      [`${binding}-name`]: 'web',
    });

    const clusters = {
      generators: [{ awseks: { selector: { matchTags: labels } } }],
      template: { metadata: { labels } },
    };
    const awseks = { clusterSelector: { matchLabels: labels }, bindingSelector: { matchLabels: { role } } };
    await create('ClusterSet', { name: role, finalizers }, { spec: clusters });
    await create(
      'AWSTargetGroupSet',
      { name: role, finalizers },
      { spec: { generators: [{ awseks }], template: { metadata: {} } } },
    );
  }

  async function weights(cell) {
    const byArn = await aws.weights(listenerArn, priorities[cell]);
    return Object.fromEntries(Object.entries(byArn).map(([arn, weight]) => [arn.split('/')[1], weight]));
  }

  return { cluster, aws, path, get, create, addCell, addDiscovery, weights };
}

test("mumoshu/okra's objects are taken over without moving traffic, and can then be steered and deleted", async () => {
  const { cluster, aws, path, get, create, addCell, addDiscovery, weights } = await oldInstallation();
  const served = {
    midway: { a1: 37, b1: 38, a2: 12, b2: 13 },
    settled: { c1: 33, d1: 33, e1: 34 },
    failed: { f1: 100, f2: 0 },
    stuck: { g1: 75, g2: 25 },
    found: { 'default-web': 100 },
  };

  await addDiscovery('found');
  const childOf = await addCell('midway', 2, served.midway);
  await addCell('settled', 3, served.settled);
  await addCell('failed', 1, served.failed);
  await addCell('stuck', 1, { g1: 0, g2: 100 }, served.stuck);
  await addCell('found', 1, served.found);

  await create(
    'VersionBlocklist',
    { name: 'failed' },
    { spec: { items: [{ version: '2.0.0', cause: 'AnalysisRun failed' }] } },
  );
  await create(
    'Pause',
    { name: 'midway-1-pause', finalizers, ...childOf('1') },
    { spec: { expireTime: '2099-01-01T00:00:00Z' } },
  );
  await create(
    'AnalysisRun',
    { name: 'midway-bg-rate', ...childOf('bg') },
    { spec: { metrics: [METRIC] } },
    'argoproj.io',
  );
  await create('Cell', { name: 'leaving', finalizers }, { spec: {} });
  await cluster.request('DELETE', `${path('cells')}/leaving`);

  const env = { KUBECONFIG: cluster.kubeconfig };
  expect(await run('okra', ['install'], { env })).toMatchObject({ status: 0 });
  await startControllerManager(supervisor(), cluster);
  await start('okrad', ['--metrics-addr=0', '--sync-period=500ms'], { env });

  const reaches = (name, status) => expect.poll(async () => (await get('cells', name)).status).toMatchObject(status);
  await reaches('midway', { phase: 'Paused', reason: 'SeveralVersionsServe' });
  await reaches('stuck', { phase: 'Paused', reason: 'SeveralVersionsServe' });
  await reaches('settled', { phase: 'Healthy', stableVersion: '1.0.0' });
  await reaches('failed', { stableVersion: '1.0.0', message: expect.stringContaining('blocked') });
  await reaches('found', { phase: 'Healthy', backends: [{ name: 'default-web', cluster: 'blue', version: '1.0.0' }] });

  await expect.poll(() => get('cells', 'leaving')).toMatchObject({ code: 404 });
  await expect.poll(() => get('pauses', 'midway-1-pause')).toMatchObject({ code: 404 });
  expect(await get('analysisruns', 'midway-bg-rate', 'argoproj.io')).toMatchObject({ spec: { terminate: true } });

  const reads = () => aws.calls.filter(({ action }) => action === 'DescribeRules').length;
  await expect.poll(reads).toBeGreaterThan(reads() + 3);
  expect(aws.calls.map(({ action }) => action).filter((action) => /^(Create|Modify|Delete|Set)/.test(action))).toEqual(
    [],
  );
  for (const name of Object.keys(served)) expect(await weights(name)).toEqual(served[name]);

  expect(await run('okractl', ['retry', 'cell', 'midway'], { env })).toMatchObject({ status: 0 });
  await reaches('midway', { stableVersion: '1.0.0', canaryWeight: 25, currentStepIndex: 1 });
  expect(await run('okractl', ['promote', 'cell', 'stuck'], { env })).toMatchObject({ status: 0 });
  await expect.poll(() => weights('stuck')).toEqual({ g1: 0, g2: 100 });

  await cluster.kubectl(['delete', 'cells,clustersets,awstargetgroupsets', '--all', '--timeout=30s']);
  await expect.poll(() => cluster.kubectl(['get', 'awsapplicationloadbalancerconfigs,pauses', '-o', 'name'])).toBe('');
  expect(await weights('settled')).toEqual(served.settled);
});
