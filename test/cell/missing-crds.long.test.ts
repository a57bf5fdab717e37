// okrad, as its own process with only its own rights, in a cluster that lacks the CRDs of a fleet.

import { expect, test } from 'vitest';
import { bundleIfStale } from '../../scripts/bundle.js';
import { applicationKind } from '../../src/api/application.ts';
import { allCrds } from '../../src/api/catalog.ts';
import { cellKind } from '../../src/api/cell.ts';
import { secretKind } from '../../src/api/core.ts';
import { typeOf } from '../../src/api/kind.ts';
import { CLUSTER_LABEL, ROLE_LABEL_PREFIX, VERSION_LABEL } from '../../src/api/labels.ts';
import { targetGroupKind } from '../../src/api/target-group.ts';
import { installCrds } from '../../src/clients/local/kubernetes.ts';
import { startOkrad } from '../../src/sandbox/okrad.ts';
import { freshAws, freshCluster, supervisor } from '../support/servers.ts';
import { application, clusterSecret, GATE } from './simulation/fleet.ts';

const LACKING = ['Application', 'Handover', 'Freeze'];

const object = (kind, { metadata, ...fields }) => ({
  ...typeOf(kind),
  metadata: { ...metadata, namespace: 'argocd' },
  ...fields,
});

test('only a Cell that needs Applications waits for their CRD, says so, and serves once they come', async () => {
  const [cluster, aws] = await Promise.all([freshCluster(), freshAws(), bundleIfStale()]);
  const isLacking = (crd) => LACKING.includes(crd.spec.names.kind);

  await installCrds(
    cluster,
    allCrds().filter((crd) => !isLacking(crd)),
  );
  await cluster.request('POST', '/api/v1/namespaces', { metadata: { name: 'argocd' } });
  await cluster.apply([object(secretKind, clusterSecret('a1'))]);

  for (const [name, spec] of Object.entries({ plain: {}, gated: { applications: GATE } })) {
    const [arn, { listenerArn }] = await Promise.all([aws.createTargetGroup(), aws.createListener()]);
    const labels = { role: name, [VERSION_LABEL]: '1.0.0', [CLUSTER_LABEL]: 'a1' };
    const balancer = { listenerARN: listenerArn, targetGroupSelector: { matchLabels: { role: name } } };

    await cluster.apply([
      object(targetGroupKind, { metadata: { name, labels }, spec: { arn } }),
      object(cellKind, { metadata: { name }, spec: { ingress: { awsApplicationLoadBalancer: balancer }, ...spec } }),
    ]);
  }

  await startOkrad(supervisor(), { cluster, awsEnv: aws.env });

  const read = async (api, path) => (await cluster.request('GET', `${api}/namespaces/argocd/${path}`)).body;
  const statusOf = (name) => async () => (await read(`/apis/${cellKind.apiVersion}`, `cells/${name}`)).status;

  await expect.poll(statusOf('plain')).toMatchObject({ phase: 'Healthy' });
  await expect.poll(statusOf('gated')).toMatchObject({
    reason: 'AwaitingApplications',
    message: 'spec.applications cannot be checked: the Application CRD is not installed; `okra install` adds it',
  });
  await expect
    .poll(async () => (await read('/api/v1', 'secrets/a1')).metadata.labels)
    .toMatchObject({ [`${ROLE_LABEL_PREFIX}plain`]: 'stable', [`${ROLE_LABEL_PREFIX}gated`]: 'candidate' });

  // okrad has chosen to leave Applications to Argo CD, so this status stays as it is written.
  await installCrds(cluster, allCrds().filter(isLacking));
  await cluster.apply([object(applicationKind, application('web-a1', { name: 'a1' }))]);

  await expect.poll(statusOf('gated')).toMatchObject({ phase: 'Healthy', stableVersion: '1.0.0' });
});
