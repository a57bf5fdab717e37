// Cells on an NLB and on Route 53, with both strategies, and the examples that show them.

import { expect, test } from 'vitest';
import { CLUSTER_LABEL, VERSION_LABEL } from '../../src/api/labels.ts';
import { serviceKind } from '../../src/api/service.ts';
import { applyExample } from '../support/examples.ts';
import { freshPrometheus, managementCluster } from '../support/servers.ts';
import { APPROVAL, cellScene } from './scene.ts';

const NAME = 'web.example.com';
const selector = { matchLabels: { role: 'web' } };

async function dnsScene() {
  const scene = await cellScene();
  const { dns } = scene.aws;

  const zone = dns.createZone('example.com');
  dns.add(zone, { Name: NAME, Type: 'CNAME', TTL: 0, Values: ['a1.example.net'] });

  return Object.assign(scene, {
    zone,
    readWeights: () => dns.weights(zone, NAME),

    add(name) {
      const labels = { role: 'web', [VERSION_LABEL]: `${name.slice(1)}.0.0`, [CLUSTER_LABEL]: `dns-${name}` };
      return scene.create(
        serviceKind,
        name,
        { spec: { type: 'ExternalName', externalName: `${name}.example.net` } },
        labels,
      );
    },
  });
}

test('a canary on an NLB takes over the listener, is aborted, and the next version gets everything', async () => {
  const scene = await cellScene({ protocol: 'TCP' });
  const awsNetworkLoadBalancer = { listenerARN: scene.listenerArn, targetGroupSelector: selector };

  await scene.canaryAtTen({ ingress: { awsNetworkLoadBalancer }, drain: '0s' });
  await scene.whileStopped();

  await scene.ask('abort');
  await scene.reaches({ weights: 'a1=100', blocked: ['2.0.0'] });

  await scene.add('a3');
  await scene.reaches({ reason: 'AwaitingApproval', weights: 'a1=90 a3=10' });

  await scene.ask('promote');
  await scene.reaches({ weights: 'a3=100', clusters: { safeToDelete: ['cluster-a1', 'cluster-a2'] } });
});

test('examples/nlb-blue-green moves nothing until its analysis has passed and a person approves', async () => {
  const [scene, prometheus] = await Promise.all([cellScene({ protocol: 'TCP' }), freshPrometheus()]);

  await applyExample(await managementCluster(), 'nlb-blue-green', scene.namespace, {
    Cell: { '/spec/ingress/awsNetworkLoadBalancer/listenerARN': scene.listenerArn },
    AnalysisTemplate: {
      '/spec/metrics/0/interval': '100ms',
      '/spec/metrics/0/provider/prometheus': { address: prometheus.url, query: 'vector(1)' },
    },
  });
  await scene.reaches({ phase: 'Healthy', stableVersion: '1.0.0' });

  await scene.add('a2');
  await scene.reaches({ reason: 'AwaitingApproval', weights: 'a1=100 a2=0' });

  await scene.ask('promote');
  await scene.reaches({ stableVersion: '2.0.0', weights: 'a1=0 a2=100' });
});

test('examples/route53-canary adopts a simple record, waits for INSYNC, and an abort leaves no record', async () => {
  const scene = await dnsScene();

  await applyExample(await managementCluster(), 'route53-canary', scene.namespace, {
    Cell: { '/spec/ingress/awsRoute53/hostedZoneID': scene.zone, '/spec/ingress/awsRoute53/ttl': 0 },
    Service: { '/spec/externalName': 'a1.example.net' },
  });
  await scene.reaches({ phase: 'Healthy', stableVersion: '1.0.0', weights: 'a1=100' });

  const release = scene.aws.dns.holdChanges();
  await scene.add('a2');
  await scene.reaches({ reason: 'AwaitingDNS', currentStepIndex: 0, weights: 'a1=90 a2=10' });

  release();
  await scene.reaches({ reason: 'AwaitingApproval' });

  await scene.ask('abort');
  await scene.reaches({ reason: 'Aborted', weights: 'a1=100' });
});

test('BlueGreen on Route 53 gives the new version no record before promote, and the old one none after', async () => {
  const scene = await dnsScene();
  await scene.add('a1');

  await scene.serve({
    ingress: { awsRoute53: { hostedZoneID: scene.zone, recordName: NAME, ttl: 0, serviceSelector: selector } },
    updateStrategy: { type: 'BlueGreen', blueGreen: { steps: [APPROVAL, { promote: {} }] } },
    drain: '0s',
  });

  await scene.add('a2');
  await scene.reaches({ reason: 'AwaitingApproval', weights: 'a1=100' });

  await scene.ask('promote');
  await scene.reaches({ stableVersion: '2.0.0', weights: 'a2=100', clusters: { safeToDelete: ['dns-a1'] } });
});

test('examples/checks-canary measures each cluster at each weight, and rolls back a version that fails', async () => {
  const [scene, prometheus] = await Promise.all([cellScene(), freshPrometheus()]);
  scene.readWeights = () => scene.aws.weights(scene.listenerArn, 50_000);

  await applyExample(await managementCluster(), 'checks-canary', scene.namespace, {
    Cell: {
      '/spec/ingress/awsApplicationLoadBalancer/listenerARN': scene.listenerArn,
      '/spec/updateStrategy/canary/interval': '100ms',
      '/spec/updateStrategy/canary/stepWeight': 25,
      '/spec/checks/0/interval': '100ms',
      '/spec/checks/0/provider/prometheus/address': prometheus.url,
      '/spec/checks/0/query': 'vector({{if eq .Vars.eksClusterName "cluster-b3"}}0.5{{else}}1{{end}})',
    },
  });
  await scene.reaches({ phase: 'Healthy', stableVersion: '1.0.0' });

  await scene.add('a2');
  await scene.reaches({ stableVersion: '2.0.0' });

  await scene.edit({ replicas: 2 });
  for (const name of ['a3', 'b3']) await scene.add(name);

  const { message } = await scene.reaches({ reason: 'CheckFailed', blocked: ['3.0.0'] });
  expect(message).toMatch(/Check web-success-rate-cluster-b3 failed \d+ times: .*0\.5/);
  expect(await scene.weights()).toBe('a1=0 a2=100 a3=0 b3=0');
});
