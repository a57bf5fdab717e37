// `okractl freeze` and `unfreeze`, and what the Freeze controller reports.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freezeKind } from '../../src/api/freeze.ts';
import { freezeCommand, unfreezeCommand } from '../../src/cli/freeze/command.ts';
import { freezeController } from '../../src/controllers/fleet/freeze-controller.ts';
import { startCommand } from '../app/okractl.ts';
import { containing } from '../delivery/scene.ts';
import { startControllers } from '../support/controllers.ts';
import { freshNamespace, managementCluster, supervisor } from '../support/servers.ts';

async function freezeScene() {
  const [cluster, namespace] = [await managementCluster(), await freshNamespace()];
  const { client, stop } = await startControllers([freezeController({ controlNamespace: namespace })], { namespace });
  onTestFinished(stop);

  const run = (command, line, kubeconfig = cluster.kubeconfig) =>
    startCommand(command, ['--kubeconfig', kubeconfig, '-n', namespace, ...line.split(' ').filter(Boolean)]).finished;

  return {
    cluster,
    namespace,
    freeze: (line, kubeconfig?) => run(freezeCommand(), line, kubeconfig),
    unfreeze: (line, kubeconfig?) => run(unfreezeCommand(), line, kubeconfig),
    stored: (name = 'default') => client.get(freezeKind, { namespace, name }),
  };
}

test('a freeze needs a reason once, and later runs change only what they name', async () => {
  const { freeze, stored, namespace } = await freezeScene();
  expect(await freeze('')).toMatchObject({ status: 2, stderr: containing('needs --reason') });
  expect(await freeze('--reason sale --for 1h --until 2099-01-01T00:00Z')).toMatchObject({ status: 2 });
  expect(await stored()).toBeUndefined();

  expect(await freeze('--reason sale --until 2099-01-01T09:00+09:00')).toMatchObject({
    status: 0,
    stdout: `Freeze ${namespace}/default started: sale (until 2099-01-01T00:00:00Z)\n`,
  });
  await expect
    .poll(async () => (await stored()).status)
    .toMatchObject({ phase: 'Active', message: 'all namespaces are frozen until 2099-01-01T00:00:00Z: sale' });

  expect((await freeze('--except app/web')).stderr).toContain(`there is no Application ${namespace}/web`);
  await freeze('--except cell/shop/web');
  expect((await freeze(`--except app/web`)).stdout).toContain('unchanged');
  expect((await stored()).spec).toEqual({
    reason: 'sale',
    expireTime: '2099-01-01T00:00:00Z',
    except: [
      { kind: 'Application', name: 'web' },
      { kind: 'Cell', namespace: 'shop', name: 'web' },
    ],
  });

  const { spec } = JSON.parse((await freeze('--clear-exceptions -o json')).stdout);
  expect(spec).toEqual({ reason: 'sale', expireTime: '2099-01-01T00:00:00Z' });
});

test('a freeze expires by itself, and the next one of its name inherits nothing', async () => {
  const { freeze, stored } = await freezeScene();
  await freeze('--reason sale --for 1s --except app/web');
  await expect.poll(async () => (await stored()).status?.phase).toBe('Expired');

  expect(await freeze('--except app/api')).toMatchObject({ status: 2, stderr: containing('has expired') });
  await freeze('--reason outage');
  expect((await stored()).spec).toEqual({ reason: 'outage' });
});

test('unfreeze names the freezes that still stand, and fails on one that does not exist', async () => {
  const { freeze, unfreeze, stored, namespace } = await freezeScene();
  await freeze('--reason sale');
  await freeze('incident --reason outage');
  const warning = containing(`Freeze ${namespace}/incident still stands: frozen: outage`);

  expect(await unfreeze('')).toMatchObject({ status: 0, stdout: containing('ended'), stderr: warning });
  expect(await stored()).toBeUndefined();
  expect(await unfreeze('')).toMatchObject({ status: 1, stderr: warning });
  expect((await unfreeze('incident')).stderr).not.toContain(namespace);
});

test('someone who may touch only Freezes can freeze, and is told that an Argo CD would keep syncing', async () => {
  const { cluster, freeze, unfreeze, namespace } = await freezeScene();
  const rbac = `/apis/rbac.authorization.k8s.io/v1/namespaces/${namespace}`;
  const accounts = `/api/v1/namespaces/${namespace}/serviceaccounts`;
  const metadata = { name: 'freezer' };

  await cluster.request('POST', accounts, { metadata });
  await cluster.request('POST', `${rbac}/roles`, {
    metadata,
    rules: [{ apiGroups: ['okra.mumo.co'], resources: ['freezes'], verbs: ['*'] }],
  });
  await cluster.request('POST', `${rbac}/rolebindings`, {
    metadata,
    roleRef: { kind: 'Role', ...metadata },
    subjects: [{ kind: 'ServiceAccount', namespace, ...metadata }],
  });

  const { body } = await cluster.request('POST', `${accounts}/freezer/token`, { spec: {} });
  const kubeconfig = join(supervisor().folder('freezer'), 'kubeconfig');
  writeFileSync(kubeconfig, readFileSync(cluster.kubeconfig, 'utf8').replace(cluster.token, body.status.token));

  await expect
    .poll(() => freeze('--reason sale --except app/web', kubeconfig))
    .toMatchObject({ status: 0, stderr: expect.stringMatching(/^Warning: .*Argo CD.*keeps syncing.*\n$/) });
  expect(await unfreeze('', kubeconfig)).toMatchObject({ status: 0, stderr: '' });
});
