// okrad, as its own process with only its own rights, in a cluster that has no Gateway API yet.

import { expect, test } from 'vitest';
import { bundleIfStale } from '../../../scripts/bundle.js';
import { allCrds } from '../../../src/api/catalog.ts';
import { cellKind } from '../../../src/api/cell.ts';
import { httpRouteKind } from '../../../src/api/http-route.ts';
import { typeOf } from '../../../src/api/kind.ts';
import { VERSION_LABEL } from '../../../src/api/labels.ts';
import { targetGroupKind } from '../../../src/api/target-group.ts';
import { installCrds } from '../../../src/clients/local/kubernetes.ts';
import { startApplication } from '../../../src/sandbox/application.ts';
import { backendService, backendSlice } from '../../../src/sandbox/gateway/backend.ts';
import { gatewayCrds } from '../../../src/sandbox/gateway/crds.ts';
import { GATEWAY, startGateway } from '../../../src/sandbox/gateway/gateway.ts';
import { startOkrad } from '../../../src/sandbox/okrad.ts';
import { freshAws, freshCluster, supervisor } from '../../support/servers.ts';

const labels = { role: 'web', [VERSION_LABEL]: '1.0.0' };
const selector = { matchLabels: { role: 'web' } };
const object = (kind, name, spec) => ({ ...typeOf(kind), metadata: { name, namespace: 'default', labels }, spec });

test('without the CRDs only this router is off, a Cell that needs them says so, and it serves once they come', async () => {
  const [cluster, aws] = await Promise.all([freshCluster(), freshAws(), bundleIfStale()]);
  const [arn, { listenerArn }] = await Promise.all([
    aws.createTargetGroup(),
    aws.createListener(),
    installCrds(cluster, allCrds()),
  ]);

  const { port } = await (await startApplication(supervisor())).deploy({ name: 'a1', version: '1.0.0' });
  const backend = { name: 'a1', namespace: 'default', labels, port, ready: true };
  const balancer = { listenerARN: listenerArn, targetGroupSelector: selector };

  await Promise.all([
    startOkrad(supervisor(), { cluster, awsEnv: aws.env }),
    cluster.apply([
      backendService(backend),
      backendSlice(backend),
      object(targetGroupKind, 'a1', { arn }),
      object(cellKind, 'alb', { ingress: { awsApplicationLoadBalancer: balancer } }),
      object(cellKind, 'gateway', { ingress: { gatewayAPI: { httpRoute: 'web', serviceSelector: selector } } }),
    ]),
  ]);

  const statusOf = (name) => async () =>
    (await cluster.request('GET', `/apis/${cellKind.apiVersion}/namespaces/default/cells/${name}`)).body.status;

  await expect.poll(statusOf('alb')).toMatchObject({ phase: 'Healthy' });
  await expect
    .poll(statusOf('gateway'))
    .toMatchObject({ phase: 'Degraded', message: expect.stringMatching(/httproutes.*install its CRD/) });

  await installCrds(cluster, gatewayCrds);
  const [url] = await Promise.all([
    startGateway(supervisor(), cluster),
    cluster.apply([object(httpRouteKind, 'web', { parentRefs: [GATEWAY], rules: [{}] })]),
  ]);

  await expect.poll(statusOf('gateway')).toMatchObject({ phase: 'Healthy', stableVersion: '1.0.0' });
  await expect.poll(async () => (await fetch(url)).text()).toContain('200 from a1');
});
