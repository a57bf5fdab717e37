// The other kinds that can be held, and a released CronJob before Kubernetes' own controller.

import { expect, test } from 'vitest';
import { installCrds, startControllerManager } from '../../src/clients/local/kubernetes.ts';
import { clusterSecret } from '../discovery/rig.ts';
import { freshCluster, managementCluster, supervisor } from '../support/servers.ts';
import { report, worker } from './active-only-scene.ts';
import { widgets } from './manifests.ts';
import { startRecorder } from './recorder.ts';
import { deliveryScene } from './scene.ts';

const { crd } = widgets('argoproj.io');
const ROLLOUT_CRD = {
  ...crd,
  metadata: { name: 'rollouts.argoproj.io' },
  spec: {
    ...crd.spec,
    names: { kind: 'Rollout', plural: 'rollouts' },
    versions: [{ ...crd.spec.versions[0], name: 'v1alpha1' }],
  },
};

const pathOf = ({ apiVersion, kind, metadata }) =>
  `/apis/${apiVersion}/namespaces/default/${kind.toLowerCase()}s/${metadata.name}`;

async function edgeScene(controllers) {
  const [scene, edge] = await Promise.all([
    managementCluster().then((cluster) => deliveryScene(cluster)),
    freshCluster(),
  ]);
  await installCrds(edge, [ROLLOUT_CRD]);
  if (controllers) await startControllerManager(supervisor(), edge, controllers);

  const { url } = await startRecorder(edge);
  await scene.create(
    clusterSecret('edge', url, { bearerToken: edge.token }, { namespace: scene.control }),
    scene.control,
  );

  return {
    scene,
    edge,
    deliver: (objects) => scene.deliver(objects, { destination: { name: 'edge', namespace: 'default' } }),
    read: async (object) => (await edge.request('GET', pathOf(object))).body,
    label: (value) =>
      scene.edit('Secret', 'edge', { metadata: { labels: { 'active.okra.mumo.co/shop': value } } }, scene.control),
  };
}

test('a StatefulSet, a ReplicaSet and a Rollout are held, released and held again, and stay Synced', async () => {
  const { scene, deliver, read, label } = await edgeScene(undefined);
  const objects = [
    { ...worker({ replicas: 2 }), kind: 'StatefulSet' },
    { ...worker({ replicas: 3 }), kind: 'ReplicaSet' },
    { ...worker(), apiVersion: 'argoproj.io/v1alpha1', kind: 'Rollout' },
  ];
  const replicas = async () => (await Promise.all(objects.map(read))).map(({ spec }) => spec.replicas);

  await deliver(objects);
  expect(await replicas()).toEqual([0, 0, 0]);

  await label('true');
  await expect.poll(replicas).toEqual([2, 3, undefined]);
  expect(await scene.refresh()).toMatchObject({ sync: { status: 'Synced' } });

  await label('false');
  await expect.poll(replicas).toEqual([0, 0, 0]);
  expect(await scene.refresh()).toMatchObject({ sync: { status: 'Synced' }, health: { status: 'Healthy' } });
});

test('a released CronJob does not make up for a run that it missed, as one that is resumed by hand does', async () => {
  const { edge, deliver, read, label } = await edgeScene(['cronjob']);
  const schedule = '0 0 1 1 *';
  const ours = report({ schedule });
  const control = { ...report({ schedule, suspend: true }), metadata: { name: 'by-hand' } };

  await deliver([ours]);
  await edge.request('POST', '/apis/batch/v1/namespaces/default/cronjobs', control);
  for (const cronJob of [ours, control]) {
    await edge.request('PATCH', `${pathOf(cronJob)}/status`, { status: { lastScheduleTime: '2020-01-01T00:00:00Z' } });
  }

  await label('true');
  await expect.poll(async () => (await read(ours)).spec.suspend).toBe(false);

  await edge.request('PATCH', pathOf(control), { spec: { suspend: false } });
  await expect.poll(async () => (await read(control)).status.active).toHaveLength(1);

  const { body } = await edge.request('GET', '/apis/batch/v1/namespaces/default/jobs');
  expect(body.items.map(({ metadata }) => metadata.ownerReferences[0].name)).toEqual(['by-hand']);
});
