import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { administer, kubeconfigText } from '../../src/clients/local/admin.ts';
import { freshCluster, managementCluster, supervisor } from '../support/servers.ts';
import { failure, freshControl, textsOf } from './control.ts';
import { appOf, projectOf } from './objects.ts';

let workload, kubeconfig, stopIssuing;

/** Makes the stand-in below issue tokens that the cluster does not accept. */
let isIssuerBroken = false;

/**
 * Stands in for the token controller of kube-controller-manager, which puts a token in each Secret of the type
 * `kubernetes.io/service-account-token`. The tokens are real, and end with their Secrets as the controller's do.
 */
function issueTokens(cluster) {
  let isRunning = true;

  const fill = async ({ metadata: { name, namespace, annotations } }) => {
    const base = `/api/v1/namespaces/${namespace}`;
    const account = annotations['kubernetes.io/service-account.name'];
    const spec = { boundObjectRef: { apiVersion: 'v1', kind: 'Secret', name } };

    const { body } = await cluster.request('POST', `${base}/serviceaccounts/${account}/token`, { spec });
    await cluster.request('PATCH', `${base}/secrets/${name}`, {
      stringData: { token: isIssuerBroken ? 'x' : body.status.token },
    });
  };

  const loop = (async () => {
    while (isRunning) {
      const { body } = await cluster.request('GET', '/api/v1/secrets');
      await Promise.all(body.items.filter(({ data }) => !data?.token).map(fill));
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  })();

  return () => ((isRunning = false), loop);
}

beforeAll(async () => {
  workload = await freshCluster();
  stopIssuing = issueTokens(workload);

  const config = JSON.parse(readFileSync((await managementCluster()).kubeconfig, 'utf8'));
  const other = JSON.parse(kubeconfigText('blue', workload));
  for (const field of ['clusters', 'users', 'contexts']) config[field].push(...other[field]);

  kubeconfig = join(supervisor().folder('kubeconfig'), 'config');
  writeFileSync(kubeconfig, JSON.stringify(config));
}, 120_000);

afterAll(() => stopIssuing?.());

const tokenOf = (secret) => JSON.parse(textsOf(secret).config).bearerToken;
const statusWith = async (token, path) => (await administer({ ...workload, token }).request('GET', path)).status;

async function tokenSecrets(namespace) {
  const { body } = await workload.request('GET', `/api/v1/namespaces/${namespace}/secrets`);
  return body.items.map(({ metadata }) => metadata.name);
}

test('a cluster gets a token of its own, and a rotation leaves every Secret with one that works', async () => {
  const { okractl, succeed, create, list } = await freshControl(kubeconfig);
  await create(projectOf({}));

  await succeed('cluster add blue --label tier=prod');
  await succeed('cluster add blue --project team --name team-blue');

  const tokens = async () => [...new Set((await list('secrets')).map(tokenOf))];
  const [first] = await tokens();
  expect(first).not.toBe(workload.token);
  expect(await statusWith(first, '/api/v1/nodes')).toBe(200);

  isIssuerBroken = true;
  expect(await okractl('cluster rotate-auth blue')).toMatchObject(failure('the old one still serves'));
  isIssuerBroken = false;

  expect(await tokens()).toEqual([first]);
  expect(await tokenSecrets('kube-system')).toEqual(['argocd-manager-long-lived-token']);

  await succeed('cluster rotate-auth blue');
  const [second, ...others] = await tokens();

  expect(others).toEqual([]);
  expect(second).not.toBe(first);
  expect(await statusWith(second, '/api/v1/nodes')).toBe(200);
  expect(await tokenSecrets('kube-system')).toEqual([expect.stringMatching(/^argocd-manager-token-/)]);

  const shown = await succeed('cluster get blue team-blue -o json');
  expect(JSON.parse(shown)).toMatchObject([
    { server: workload.url, auth: 'token', labels: { tier: 'prod' } },
    { project: 'team' },
  ]);
  expect(shown).not.toContain(second);
});

test('--namespaces grants nothing elsewhere, so its token is rotated as an administrator', async () => {
  const { okractl, succeed, list } = await freshControl(kubeconfig);
  await workload.request('POST', '/api/v1/namespaces', { metadata: { name: 'web' } });

  const [mistaken] = await Promise.all([
    okractl('cluster add blue --namespace web'),
    succeed('cluster add blue --namespaces web --system-namespace default'),
  ]);
  expect(mistaken).toMatchObject(failure('write --namespaces', 2));

  await succeed('cluster rotate-auth blue --cluster-context blue');

  const [secret] = await list('secrets');
  expect(textsOf(secret).namespaces).toBe('web');
  expect(await statusWith(tokenOf(secret), '/api/v1/namespaces/web/pods')).toBe(200);
  expect(await statusWith(tokenOf(secret), '/api/v1/namespaces/default/pods')).toBe(403);
});

test('an EKS cluster is stored with no token, and is not removed from under its Applications by accident', async () => {
  const { okractl, succeed, create, list } = await freshControl(kubeconfig);

  await Promise.all([succeed('cluster add blue --aws-cluster-name web-1'), create(appOf('shop', { name: 'blue' }))]);

  expect(JSON.parse(textsOf((await list('secrets'))[0]).config)).toEqual({
    awsAuthConfig: { clusterName: 'web-1' },
    tlsClientConfig: { insecure: false, caData: btoa(workload.ca) },
  });
  expect(
    await Promise.all([okractl('cluster add blue'), okractl('cluster rm blue'), okractl('cluster list')]),
  ).toMatchObject([
    failure('--upsert'),
    failure('is the destination of shop'),
    { stdout: expect.stringMatching(/blue +aws +all +- +1 .*in-cluster/s) },
  ]);

  await succeed(`cluster rm ${workload.url} --yes`);
  expect(await list('secrets')).toEqual([]);
});
