// The Secrets of clusters in use, beside Kubernetes' real garbage collector.

import { beforeEach, expect, test } from 'vitest';
import { clusterSetKind } from '../../src/api/cluster-set.ts';
import { secretKind } from '../../src/api/core.ts';
import { isConflict } from '../../src/clients/kube/errors.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { connectionTo } from '../support/controllers.ts';
import { freshAws, managementCluster } from '../support/servers.ts';
import { startDiscovery } from './rig.ts';

const spec = { generators: [{ awseks: { selector: { matchTags: { role: 'web' } } } }] };

let aws;
beforeEach(async () => {
  aws = await freshAws();
});

/** The set `web` has found `idle`, and `live`, which is stable. */
async function serving() {
  for (const name of ['idle', 'live']) {
    await aws.createCluster({ name, endpoint: `https://127.0.0.1:1/${name}`, ca: 'CA', tags: { role: 'web' } });
  }

  const rig = await startDiscovery();
  const client = new KubeClient(connectionTo(await managementCluster()));
  const setRole = (role) => rig.patch(secretKind, 'live', { metadata: { labels: { 'role.okra.mumo.co/web': role } } });
  const live = async () => (await rig.get(secretKind, 'live')).metadata;

  await rig.create(clusterSetKind, 'web', spec);
  await rig.untilStatus(clusterSetKind, 'web', { clusters: { names: ['idle', 'live'] } });
  await setRole('stable');
  await expect.poll(async () => (await live()).annotations['okra.mumo.co/kept-by']).toBe('web');

  return {
    ...rig,
    client,
    setRole,
    live,
    deleteSet: (cascade) => client.remove(clusterSetKind, { name: 'web', namespace: rig.namespace }, cascade),
  };
}

test.each([
  ['Background', []],
  ['Foreground', []],
  ['Orphan', ['idle']],
])('a Secret in use outlives a %s deletion of its set, and both go when it retires', async (cascade, orphans) => {
  const rig = await serving();
  const { uid } = await rig.live();

  await rig.deleteSet(cascade);
  await expect.poll(async () => (await rig.get(clusterSetKind, 'web')).metadata.finalizers).toEqual(['okra.mumo.co']);
  await rig.untilStatus(clusterSetKind, 'web', {
    phase: 'Waiting',
    message: expect.stringContaining("1 cluster; cluster live holds up this set's deletion: it is stable in Cell web"),
  });
  expect([(await rig.live()).uid, await rig.names(secretKind)]).toEqual([uid, [...orphans, 'live']]);

  await rig.setRole('retired');
  await expect.poll(() => rig.names(clusterSetKind)).toEqual([]);
  expect(await rig.names(secretKind)).toEqual(orphans);
});

test('the next set adopts it with its labels, and so lets the deleted one go', async () => {
  const rig = await serving();
  const { uid } = await rig.live();

  await rig.create(clusterSetKind, 'next', spec);
  await rig.untilStatus(clusterSetKind, 'next', { reason: 'AlreadyRegistered', clusters: { names: [] } });
  await rig.deleteSet('Background');

  await expect.poll(() => rig.names(clusterSetKind)).toEqual(['next']);
  await expect.poll(rig.live).toMatchObject({
    uid,
    labels: { 'role.okra.mumo.co/web': 'stable' },
    annotations: { 'okra.mumo.co/kept-by': 'next' },
  });
});

test('a retired cluster is an ordinary dependent again, and its set has no finalizer', async () => {
  const rig = await serving();
  await rig.setRole('retired');

  await expect.poll(async () => (await rig.get(clusterSetKind, 'web')).metadata.finalizers).toBeUndefined();
  expect(await rig.live()).toMatchObject({ ownerReferences: [{ name: 'web', controller: true }] });
});

test('a deletion that was decided before a label arrived is refused', async () => {
  const rig = await serving();
  const seen = await rig.live();
  await rig.setRole('draining');

  await expect(rig.client.delete(secretKind, { ...seen, onlyAt: seen.resourceVersion })).rejects.toSatisfy(isConflict);
});

test("another account's word that it has no such cluster is no proof", async () => {
  const rig = await serving();
  const id = `arn:aws:eks:us-east-1:${aws.otherAccount}:cluster/abroad`;

  await rig.createSecret('abroad', 'https://127.0.0.1:1/abroad', {}, { labels: { 'role.okra.mumo.co/web': 'stable' } });
  await rig.patch(secretKind, 'abroad', {
    metadata: { annotations: { 'okra.mumo.co/cluster-id': id, 'okra.mumo.co/kept-by': 'web' } },
  });

  await rig.untilStatus(clusterSetKind, 'web', {
    message: expect.stringContaining(`no longer acts in its account ${aws.otherAccount}`),
    clusters: { names: ['abroad', 'idle', 'live'] },
  });
});
