// Handovers whose clusters do not answer, and the commands that people then use.

import { expect, test } from 'vitest';
import { secretKind } from '../../src/api/core.ts';
import { handoverKind } from '../../src/api/handover.ts';
import { installClusterApi } from '../../src/sandbox/cluster-api.ts';
import { clusterApiIn, startClusterSets } from '../discovery/cluster-api.ts';
import { run } from '../support/binaries.ts';
import { freshNamespace, managementCluster } from '../support/servers.ts';
import { deadCluster, startHandovers } from './rig.ts';

/** The management cluster, of which it sees one empty namespace. */
async function registerQuiet(rig, name) {
  await rig.register(name, await managementCluster(), { namespaces: await freshNamespace() });
}

test('an unreachable old cluster holds the handover and may not be removed, until a person forces it', async () => {
  const rig = await startHandovers();
  const env = { KUBECONFIG: (await managementCluster()).kubeconfig };
  const okractl = (line) => run('okractl', [...line.split(' '), '-n', rig.namespace], { env });
  const failure = (text) => ({ status: 1, stderr: expect.stringContaining(text) });

  await rig.register('blue', await deadCluster());
  await registerQuiet(rig, 'green');
  await rig.want(['blue'], ['blue']);
  await rig.until({ phase: 'Active' });
  await rig.want(['blue', 'green'], ['green']);
  await rig.until({
    reason: 'ClusterUnreachable',
    message: expect.stringContaining('handover force web --cluster blue'),
  });

  expect(
    await Promise.all([okractl('cluster rm blue --yes'), okractl('handover force web --cluster green')]),
  ).toMatchObject([
    failure('cluster blue is releasing the work of Cell web'),
    failure('it is not waiting for cluster green, so nothing was sent; it waits for blue'),
  ]);

  expect(await okractl('cluster rm blue --force')).toMatchObject({ status: 0 });
  await rig.client.setStatus(handoverKind, { name: 'web', namespace: rig.namespace }, {});
  await rig.until({ reason: 'SecretMissing', releasing: ['blue'] });
  expect(await rig.active()).toEqual([]);

  expect(await okractl('handover force web --cluster blue')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('no longer waiting for cluster blue'),
  });
  await rig.until({ phase: 'Active', active: 'green', lastRequest: { result: 'Accepted' } });
  expect(await rig.active()).toEqual(['green']);
});

test('a cluster that hangs holds neither other Handovers nor one in which it was never active', async () => {
  const rig = await startHandovers();
  const silent = await deadCluster({ hangs: true });
  await rig.register('silent', silent);
  await registerQuiet(rig, 'blue');

  // More than the controller works on at once.
  const stuck = ['a', 'b', 'c', 'd', 'e'];
  for (const cell of stuck) await rig.want(['blue', 'silent'], ['blue'], cell);
  await expect.poll(silent.connections).toBeGreaterThanOrEqual(stuck.length);

  await rig.want(['blue'], ['blue']);
  await rig.until({ phase: 'Active' });

  await rig.want(['blue', 'silent'], ['blue']);
  await rig.label('blue', null);
  await expect.poll(rig.active).toEqual(['blue']);
  for (const cell of stuck) await rig.until({ phase: 'Releasing', releasing: ['silent'] }, cell);
});

test('a cluster that no selector picks is waited for, and one that its source no longer has is not', async () => {
  const [rig, management] = await Promise.all([startHandovers(), managementCluster()]);
  await installClusterApi(management);

  const capi = clusterApiIn(management, rig.namespace);
  await capi.putCluster('blue');
  await capi.putKubeconfig('blue', { server: (await deadCluster()).url });
  const sets = await startClusterSets(management, rig.namespace);
  await sets.createSet();

  await registerQuiet(rig, 'green');
  await rig.want(['blue'], ['blue']);
  await rig.until({ phase: 'Active' });

  await capi.putCluster('blue', { role: 'old' });
  await rig.want(['green'], ['green']);
  await sets.until({ reason: 'ClusterInUse', message: expect.stringContaining('releasing the work of Cell web') });
  await rig.until({ reason: 'ClusterUnreachable' });

  await capi.removeCluster('blue');
  await rig.until({ phase: 'Active', active: 'green' });
  await expect.poll(() => rig.client.get(secretKind, { name: 'blue', namespace: rig.namespace })).toBeUndefined();
});

test('`okra sync` carries a whole handover out with no okrad', async () => {
  const rig = await startHandovers();
  const management = await managementCluster();
  await rig.stop();

  await registerQuiet(rig, 'blue');
  await rig.register('green', await deadCluster());
  await rig.want(['blue', 'green'], ['green']);

  const args = ['sync', 'handover', 'web', '-n', rig.namespace, '--control-namespace', rig.namespace];
  expect(await run('okra', args, { env: { KUBECONFIG: management.kubeconfig } })).toMatchObject({ status: 0 });
  expect([await rig.active(), (await rig.get()).status.phase]).toEqual([['green'], 'Active']);
});

test('a Handover outside the control namespace says so, and labels nothing', async () => {
  const rig = await startHandovers({ controlNamespace: 'argocd' });
  await registerQuiet(rig, 'blue');
  await rig.want(['blue'], ['blue']);

  await rig.until({ phase: 'Error', reason: 'WrongNamespace' });
  expect(rig.writes().filter(({ kind }) => kind === 'Secret')).toEqual([]);
});
