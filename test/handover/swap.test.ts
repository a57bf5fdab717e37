// A handover between two real API servers. They have no nodes, so the test plays delivery and the kubelet.

import { readFile } from 'node:fs/promises';
import { load } from 'js-yaml';
import { expect, test } from 'vitest';
import { jobKind } from '../../src/api/job.ts';
import { controlledBy } from '../../src/api/object.ts';
import { podKind } from '../../src/api/workloads.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { HOLDABLE_KINDS } from '../../src/domain/application/active-only.ts';
import { connectionTo } from '../support/controllers.ts';
import { freshCluster, freshNamespace, managementCluster } from '../support/servers.ts';
import { cronJob, POD_SPEC, startHandovers } from './rig.ts';

const cronJobKind = HOLDABLE_KINDS.find(({ kind }) => kind === 'CronJob');

/** Of an account with the rights that the manual names for a cluster without Argo Rollouts. */
async function documentedToken(cluster) {
  const manual = await readFile(new URL('../../docs/handover.md', import.meta.url), 'utf8');
  const role = load(/```yaml\n(apiVersion: rbac[^`]+)```/.exec(manual)[1].replace(/.*only where Argo Rollouts.*/, ''));
  const [rbac, accounts] = ['/apis/rbac.authorization.k8s.io/v1', '/api/v1/namespaces/default/serviceaccounts'];

  await cluster.request('POST', accounts, { metadata: { name: 'okra' } });
  await cluster.request('POST', `${rbac}/clusterroles`, role);
  await cluster.request('POST', `${rbac}/clusterrolebindings`, {
    metadata: role.metadata,
    roleRef: { kind: role.kind, name: role.metadata.name },
    subjects: [{ kind: 'ServiceAccount', name: 'okra', namespace: 'default' }],
  });

  return (await cluster.request('POST', `${accounts}/okra/token`, { spec: {} })).body.status.token;
}

test('the new cluster is labelled only when the old one is held, and its Job and Pod have ended', async () => {
  const [rig, blue] = await Promise.all([
    startHandovers(),
    freshCluster({ flags: ['--disable-admission-plugins=ServiceAccount'] }),
  ]);
  const old = new KubeClient(connectionTo(blue));
  const child = (kind, name, owner, spec) =>
    old.create(kind, {
      apiVersion: kind.apiVersion,
      kind: kind.kind,
      metadata: { name, namespace: 'default', ownerReferences: [controlledBy(owner)] },
      spec,
    });

  const report = await old.create(cronJobKind, cronJob('report', false));
  await old.create(cronJobKind, cronJob('everywhere', false, {}));
  const job = await child(jobKind, 'report-1', report, { template: { spec: POD_SPEC } });
  await child(podKind, 'report-1-x', job, { ...POD_SPEC, nodeName: 'node' });

  await rig.register('blue', { ...blue, token: await documentedToken(blue) });
  await rig.register('green', await managementCluster(), { namespaces: await freshNamespace() });
  await rig.want(['blue'], ['blue']);
  await rig.until({ phase: 'Active', active: 'blue' });
  expect(await rig.active()).toEqual(['blue']);

  await rig.want(['blue', 'green'], ['green']);
  const waitsFor = (work) =>
    rig.until({ active: 'green', releasing: ['blue'], message: expect.stringContaining(`where ${work};`) });

  await waitsFor(
    'CronJob default/report is not suspended, Job default/report-1 is running, Pod default/report-1-x is running',
  );
  expect(await rig.active()).toEqual([]);

  await rig.stop();
  await old.patch(cronJobKind, { name: 'report', namespace: 'default' }, { spec: { suspend: true } });
  await rig.start();
  await waitsFor('Job default/report-1 is running, Pod default/report-1-x is running');

  await old.delete(jobKind, job.metadata);
  await old.delete(podKind, { name: 'report-1-x', namespace: 'default' });
  await waitsFor('Pod default/report-1-x is terminating');
  expect(await rig.active()).toEqual([]);

  await old.setStatus(podKind, { name: 'report-1-x', namespace: 'default' }, { phase: 'Failed' });
  await rig.until({ phase: 'Active', active: 'green' });
  expect(await rig.active()).toEqual(['green']);

  await expect.poll(async () => (await rig.get()).metadata.finalizers).toBeUndefined();
  expect((await rig.get()).status.releasing).toBeUndefined();
});
