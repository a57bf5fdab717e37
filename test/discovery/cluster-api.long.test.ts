// The clusterAPI generator against a real API server, with stand-ins for the CRDs of Cluster API.

import { beforeAll, expect, test } from 'vitest';
import { allCrds } from '../../src/api/catalog.ts';
import { clusterSetKind } from '../../src/api/cluster-set.ts';
import { secretKind } from '../../src/api/core.ts';
import { systemClock } from '../../src/base/clock.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { installCrds } from '../../src/clients/local/kubernetes.ts';
import { packageFile } from '../../src/clients/local/locations.ts';
import { ClusterAccess } from '../../src/runtime/clusters/access.ts';
import { installClusterApi, registerCluster } from '../../src/sandbox/cluster-api.ts';
import { freshAws, freshCluster, freshNamespace, managementCluster } from '../support/servers.ts';
import { clusterApiIn, startClusterSets, WEB } from './cluster-api.ts';
import { startDiscovery, VERSION } from './rig.ts';

let management;
beforeAll(async () => {
  management = await managementCluster();
  await installClusterApi(management);
});

async function start() {
  const namespace = await freshNamespace();
  return { namespace, ...clusterApiIn(management, namespace), ...(await startClusterSets(management, namespace)) };
}

async function startWithBlue() {
  const rig = await start();
  await rig.putCluster('blue');
  await rig.putKubeconfig('blue');
  await rig.createSet();
  await rig.until({ phase: 'Ready', clusters: { names: ['blue'] } });

  return rig;
}

const containing = (text) => expect.stringContaining(text);

test('the example gives a Secret that signs in to the cluster, with no call to AWS and no right to it', async () => {
  const aws = await freshAws();
  const { namespace, ...rig } = await startDiscovery({ awsNamespaces: [] });
  const labels = { environment: 'production', [VERSION]: '1.2.0' };
  await registerCluster(management, { name: 'blue', namespace, labels, access: management });

  await management.kubectl(['apply', '-n', namespace, '-k', packageFile('examples/cluster-api')]);

  const name = `${namespace}-blue`;
  await rig.untilStatus(clusterSetKind, 'production', { phase: 'Ready', clusters: { names: [name] } });
  const secret = await rig.get(secretKind, name);
  expect(secret.metadata.labels).toEqual({ ...labels, region: 'none', 'argocd.argoproj.io/secret-type': 'cluster' });

  const link = new ClusterAccess({ clock: systemClock, controlNamespace: 'argocd', allowExec: [] }).link(secret);
  expect(await new KubeClient(link.value.connection).get(secretKind, { name, namespace })).toEqual(secret);
  expect(aws.calls).toEqual([]);
});

test('templates see the name, namespace, labels, annotations and both versions', async () => {
  const rig = await start();
  const more = { annotations: { team: 'Shop floor' }, spec: { topology: { version: 'v1.34.1' } } };
  await rig.putCluster('blue', { ...WEB, release: '3.1' }, more);
  await rig.putKubeconfig('blue');

  const fields = '{{.name}} {{.namespace}} {{.labels.role}} {{.annotations.team}} {{.version}} {{.kubernetesVersion}}';
  const all = `{{with .clusterAPI.cluster}}${fields}{{end}} {{.clustername}} {{.tags.role}}`;
  await rig.createSet({ versionLabel: 'release' }, { metadata: { annotations: { all } } });

  await rig.until({ phase: 'Ready', clusters: { names: ['blue'] } });
  expect((await rig.secret('blue')).metadata).toMatchObject({
    labels: { [VERSION]: '3.1' },
    annotations: { all: `blue ${rig.namespace} web Shop floor 3.1 v1.34.1 blue web` },
  });
});

test('a new cluster waits until each ClusterResourceSet that selects it is applied', async () => {
  const rig = await start();
  await rig.putResourceSet('cni');
  await rig.putResourceSet('backups', { role: 'db' });
  await rig.putBinding('blue', 'cni', false);
  await rig.putCluster('blue');
  await rig.createSet();
  await rig.until({ phase: 'Waiting', message: containing(`Secret ${rig.namespace}/blue-kubeconfig`) });

  await rig.putKubeconfig('blue');
  await rig.until({
    phase: 'Waiting',
    message: '0 clusters; cluster blue waits for ClusterResourceSet cni to apply ConfigMap cni',
  });

  await rig.putBinding('blue', 'cni', true);
  await rig.until({ reason: 'Synced', clusters: { names: ['blue'] } });
});

test('an imported cluster keeps its Secret, and gets new credentials, while a later add-on is pending', async () => {
  const rig = await startWithBlue();
  const { uid } = (await rig.secret('blue')).metadata;

  await rig.putResourceSet('monitoring');
  await rig.until({ phase: 'Ready', reason: 'AddonsPending' });
  await rig.putKubeconfig('blue', { token: 'second' });

  await expect.poll(() => rig.config('blue')).toMatchObject({ bearerToken: 'second' });
  expect((await rig.secret('blue')).metadata.uid).toBe(uid);
});

test('a kubeconfig that goes or turns bad, or a Cluster that is being deleted, leaves the Secret as it was', async () => {
  const rig = await startWithBlue();
  const before = await rig.secret('blue');

  await rig.removeKubeconfig('blue');
  await rig.until({ phase: 'Waiting', message: containing('waits for its kubeconfig') });

  await rig.putKubeconfig('blue', { user: { tokenFile: 'token.txt' } });
  await rig.until({ phase: 'Error', reason: 'SecretRefused', message: containing('tokenFile: it names a file') });

  await rig.putCluster('blue', WEB, { finalizers: ['cluster.x-k8s.io/cluster'] });
  await rig.removeCluster('blue');
  await rig.until({ phase: 'Waiting', message: containing('cluster blue is being deleted') });
  expect(await rig.secret('blue')).toEqual(before);

  await rig.putCluster('blue');
  await rig.until({ phase: 'Ready', message: '0 clusters' });
});

test('only a set in the control namespace reads other namespaces, and lends them none of its rights', async () => {
  const [control, tenant] = [await freshNamespace(), await freshNamespace()];
  const policy = { controlNamespace: control, allowExec: ['print-token'] };
  const rig = await startClusterSets(management, control, { policy, namespaces: [control, tenant] });

  const exec = { command: 'print-token', apiVersion: 'client.authentication.k8s.io/v1' };
  const [ours, theirs] = [clusterApiIn(management, control), clusterApiIn(management, tenant)];
  for (const [capi, name, user] of [
    [ours, 'home', { exec }],
    [theirs, 'plugin', { exec }],
    [theirs, 'blue'],
  ]) {
    await capi.putCluster(name);
    await capi.putKubeconfig(name, { user });
  }

  await rig.createSet({ namespaces: [control, tenant] });
  await rig.until({
    clusters: { names: ['blue', 'home'] },
    message: containing(`${tenant}/plugin-kubeconfig: config.execProviderConfig runs a program as okrad`),
  });

  await theirs.putKubeconfig('blue', { token: 'second' });
  await expect.poll(() => rig.config('blue')).toMatchObject({ bearerToken: 'second' });

  const { apiVersion, kind, spec } = await rig.client.get(clusterSetKind, { name: 'web', namespace: control });
  const metadata = { name: 'web', namespace: tenant };
  await rig.client.create(clusterSetKind, { apiVersion, kind, metadata, spec });
  await expect
    .poll(async () => (await rig.client.get(clusterSetKind, metadata)).status)
    .toMatchObject({ reason: 'InvalidSpec', message: containing(`names ${control}`), clusters: { names: [] } });
});

test('an entry with two generators is refused by name', async () => {
  const rig = await startDiscovery();
  await rig.create(clusterSetKind, 'web', { generators: [{ awseks: {}, clusterAPI: {} }] });

  await rig.untilStatus(clusterSetKind, 'web', { message: containing('spec.generators[0] has awseks, clusterAPI') });
});

test('with no Cluster API a set says so, and it works once v1beta1 alone is installed', async () => {
  const server = await freshCluster();
  await installCrds(
    server,
    allCrds().filter(({ spec }) => spec.names.kind === 'ClusterSet'),
  );
  const rig = await startClusterSets(server, 'default');

  await rig.createSet();
  await rig.until({ phase: 'Waiting', reason: 'ClusterAPIMissing', message: containing('install Cluster API') });

  await installClusterApi(server, ['v1beta1']);
  const capi = clusterApiIn(server, 'default', 'v1beta1');
  await capi.putResourceSet('cni');
  await capi.putCluster('blue');
  await capi.putKubeconfig('blue');
  await rig.until({ reason: 'AddonsPending', clusters: { names: [] } });

  await capi.putBinding('blue', 'cni', true);
  await rig.until({ reason: 'Synced', clusters: { names: ['blue'] } });
});
