// Replicas of okrad, each its own process, lose their leader three ways during one swap under real requests.

import { expect, onTestFinished, test } from 'vitest';
import { cellKind } from '../../src/api/cell.ts';
import { typeOf } from '../../src/api/kind.ts';
import { VERSION_LABEL } from '../../src/api/labels.ts';
import { leaseKind, leaseName } from '../../src/api/lease.ts';
import { pauseKind } from '../../src/api/pause.ts';
import { targetGroupKind } from '../../src/api/target-group.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { Informer } from '../../src/clients/kube/informer.ts';
import { LOOPBACK } from '../../src/clients/local/loopback.ts';
import { startApplication } from '../../src/sandbox/application.ts';
import { startBalancer } from '../../src/sandbox/balancer/balancer.ts';
import { Load } from '../../src/sandbox/load.ts';
import { start } from '../support/binaries.ts';
import { connectionTo } from '../support/controllers.ts';
import { freshAws, freshNamespace, managementCluster, supervisor } from '../support/servers.ts';

const STEPS = [10, 30, 50, 70].flatMap((setWeight) => [{ setWeight }, { pause: { duration: '3s' } }]);

test('a leader that is killed, stopped or frozen in a swap costs no request and repeats no step', async () => {
  const [cluster, aws, namespace] = await Promise.all([managementCluster(), freshAws(), freshNamespace()]);
  const [{ listenerArn }, application] = await Promise.all([aws.createListener(), startApplication(supervisor())]);
  const url = await startBalancer(supervisor(), aws, listenerArn);

  const client = new KubeClient(connectionTo(cluster));
  const create = (kind, metadata, spec) =>
    client.create(kind, { ...typeOf(kind), metadata: { namespace, ...metadata }, spec });
  const status = async () => (await client.get(cellKind, { namespace, name: 'web' })).status;

  const pauses = [];
  const onChange = (before, after) => before ?? pauses.push(after.metadata.name);
  const watch = new Informer(client, pauseKind, { namespace, onChange });
  onTestFinished(() => watch.stop());

  async function addVersion(version) {
    const name = `web-${version[0]}`;
    const { port } = await application.deploy({ name, version });
    const arn = await aws.createTargetGroup({ name, targets: [{ Id: LOOPBACK, Port: port }] });

    await create(targetGroupKind, { name, labels: { role: 'web', [VERSION_LABEL]: version } }, { arn });
    return arn;
  }

  const flags = [
    ...[`--kubeconfig=${cluster.kubeconfig}`, `--namespace=${namespace}`, `--control-namespace=${namespace}`],
    ...['--enable-leader-election', `--leader-election-namespace=${namespace}`, '--leader-election-lease-duration=6s'],
    '--metrics-addr=0',
  ];
  const replicas = await Promise.all([1, 2, 3, 4].map(() => start('okrad', flags)));

  async function leaderAt(canaryWeight, more = {}) {
    await expect.poll(status).toMatchObject({ canaryWeight, ...more });

    const { spec } = await client.get(leaseKind, { namespace, name: leaseName(namespace) });
    return replicas.find(({ child }) => spec.holderIdentity.includes(`_${child.pid}_`));
  }

  await addVersion('1.0.0');
  const balancer = {
    listenerARN: listenerArn,
    listener: { rule: { pathPatterns: ['/*'] } },
    targetGroupSelector: { matchLabels: { role: 'web' } },
  };
  await create(
    cellKind,
    { name: 'web' },
    { ingress: { awsApplicationLoadBalancer: balancer }, updateStrategy: { canary: { steps: STEPS } } },
  );
  await expect.poll(async () => (await fetch(url)).status).toBe(200);

  const load = new Load(supervisor(), url);
  const canary = await addVersion('2.0.0');

  (await leaderAt(10)).child.kill('SIGKILL');

  const stopped = await leaderAt(30);
  stopped.child.kill('SIGTERM');
  expect(await stopped.finished).toMatchObject({ status: 0 });

  // Frozen in the pause, when no write is on its way: nothing can recall one that has passed the gate.
  const frozen = await leaderAt(50, { currentStepIndex: 5 });
  frozen.child.kill('SIGSTOP');

  // It wakes believing in 50%, with a poll overdue that will show it 70%.
  await leaderAt(70);
  frozen.child.kill('SIGCONT');
  await expect.poll(() => frozen.stderr).toMatch(/no longer leading.*standing by/s);

  await expect.poll(status).toMatchObject({ phase: 'Healthy', stableVersion: '2.0.0' });
  const { served, failed } = await load.cut();

  const canaryWeights = aws.calls
    .filter(({ action }) => action === 'ModifyRule')
    .map(({ params }) =>
      Number(
        params[
          Object.keys(params)
            .find((key) => params[key] === canary)
            .replace(/TargetGroupArn$/, 'Weight')
        ],
      ),
    );

  expect(canaryWeights).toEqual([0, 10, 30, 50, 70, 100]);
  expect(pauses).toEqual([1, 3, 5, 7].map((step) => `web-2.0.0-rollout1-step${step}`));
  expect([...failed]).toEqual([]);
  expect([...served.keys()].sort()).toEqual(['1.0.0', '2.0.0']);
});
