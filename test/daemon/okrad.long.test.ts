import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { allCrds } from '../../src/api/catalog.ts';
import { kubeconfigText } from '../../src/clients/local/admin.ts';
import { installCrds } from '../../src/clients/local/kubernetes.ts';
import { freePort } from '../../src/clients/local/loopback.ts';
import { daemonRules, leaseRules } from '../../src/daemon/rbac.ts';
import { run, start } from '../support/binaries.ts';
import { freshCluster, supervisor } from '../support/servers.ts';

const RBAC = 'rbac.authorization.k8s.io';
let cluster;

beforeAll(async () => {
  cluster = await freshCluster({ flags: ['--shutdown-watch-termination-grace-period=1s'] });
});

test('without its CRDs, okrad names them and the remedy', async () => {
  const { status, stderr } = await run('okrad', ['--kubeconfig', cluster.kubeconfig, '--metrics-addr=0']);

  expect(status).toBe(1);
  expect(stderr).toMatch(/lacks these CRDs: .*cells\.okra\.mumo\.co.*; run "okra install"/);
});

test('a metrics address that is taken is an error that names the flag', async () => {
  const holder = createServer().listen(0, '127.0.0.1');
  await once(holder, 'listening');
  onTestFinished(() => void holder.close());

  const address = `127.0.0.1:${holder.address().port}`;
  const { status, stderr } = await run('okrad', ['--kubeconfig', cluster.kubeconfig, '--metrics-addr', address]);

  expect(status).toBe(1);
  expect(stderr).toMatch(/EADDRINUSE.*--metrics-addr/);
});

describe('with its CRDs and only the generated permissions', () => {
  let kubeconfig;

  beforeAll(async () => {
    await installCrds(cluster, allCrds());

    const metadata = { name: 'okrad' };
    await cluster.apply([
      ...['web', 'control', 'other'].map((name) => ({ apiVersion: 'v1', kind: 'Namespace', metadata: { name } })),
      { apiVersion: 'v1', kind: 'ServiceAccount', metadata: { ...metadata, namespace: 'default' } },
      { apiVersion: `${RBAC}/v1`, kind: 'ClusterRole', metadata, rules: daemonRules() },
      {
        apiVersion: `${RBAC}/v1`,
        kind: 'ClusterRoleBinding',
        metadata,
        roleRef: { apiGroup: RBAC, kind: 'ClusterRole', ...metadata },
        subjects: [{ kind: 'ServiceAccount', namespace: 'default', ...metadata }],
      },
      { apiVersion: `${RBAC}/v1`, kind: 'Role', metadata: { ...metadata, namespace: 'default' }, rules: leaseRules() },
      {
        apiVersion: `${RBAC}/v1`,
        kind: 'RoleBinding',
        metadata: { ...metadata, namespace: 'default' },
        roleRef: { apiGroup: RBAC, kind: 'Role', ...metadata },
        subjects: [{ kind: 'ServiceAccount', namespace: 'default', ...metadata }],
      },
    ]);

    const token = (await cluster.kubectl(['create', 'token', 'okrad'])).trim();
    kubeconfig = join(supervisor().folder('okrad'), 'kubeconfig');
    await writeFile(kubeconfig, kubeconfigText('okrad', { ...cluster, token }));
  });

  async function startOkrad(...flags) {
    const address = `127.0.0.1:${await freePort()}`;
    const okrad = await start('okrad', ['--kubeconfig', kubeconfig, '--metrics-addr', address, ...flags]);

    const get = async (path) => {
      const response = await fetch(`http://${address}${path}`);
      return { status: response.status, text: await response.text() };
    };
    await expect.poll(() => get('/readyz')).toEqual({ status: 200, text: 'ok\n' });

    const logs = () =>
      okrad.stderr
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    return { okrad, get, logs };
  }

  const cells = (namespace) => `/apis/okra.mumo.co/v1alpha1/namespaces/${namespace}/cells`;
  const statusOf = async (namespace, name) => (await cluster.request('GET', `${cells(namespace)}/${name}`)).body.status;

  async function createCell(namespace, name) {
    const cell = { apiVersion: 'okra.mumo.co/v1alpha1', kind: 'Cell', metadata: { name }, spec: {} };
    expect(await cluster.request('POST', cells(namespace), cell)).toMatchObject({ status: 201 });
  }

  test('it reconciles its two namespaces alone, reports on itself, and exits 0 on SIGTERM', async () => {
    for (const namespace of ['other', 'web', 'control']) await createCell(namespace, 'a');
    const { okrad, get, logs } = await startOkrad('--namespace=web', '--control-namespace=control');

    await expect.poll(() => statusOf('web', 'a')).toMatchObject({ observedGeneration: 1 });
    await expect.poll(() => statusOf('control', 'a')).toMatchObject({ observedGeneration: 1 });
    await expect
      .poll(async () => (await get('/metrics')).text)
      .toContain('okra_objects{controller="cell",state="stalled"} 2');

    const { text: metrics } = await get('/metrics');
    expect(metrics).toContain('okra_watch_current{kind="Cell"} 1');
    expect(metrics).toMatch(/^okra_kube_requests_total\{method="PATCH",code="200"\} \d+$/m);
    expect(metrics).not.toContain('code="403"');
    expect(await get('/nothing')).toMatchObject({ status: 404 });

    okrad.child.kill('SIGTERM');
    expect(await okrad.finished).toMatchObject({ status: 0, stdout: '' });

    expect(await statusOf('other', 'a')).toBeUndefined();
    expect(logs()).toContainEqual(expect.objectContaining({ level: 'info', analysis: 'builtin' }));
    expect(logs()).toContainEqual(expect.objectContaining({ level: 'warn', controller: 'cell', object: 'web/a' }));
  });

  test('a standby is ready and does no work, until the leader is told to stop', async () => {
    const flags = ['--enable-leader-election', '--leader-election-lease-duration=1h', '--namespace=web'];
    const first = await startOkrad(...flags);
    await expect.poll(async () => (await first.get('/metrics')).text).toContain('okra_leader 1');

    const second = await startOkrad(...flags);
    await createCell('web', 'first');
    await expect.poll(() => statusOf('web', 'first')).toBeDefined();
    await expect
      .poll(second.logs)
      .toContainEqual(expect.objectContaining({ msg: 'standing by', lease: 'default/okra-web' }));

    const { text: metrics } = await second.get('/metrics');
    expect(metrics).toContain('okra_leader 0');
    expect(metrics).not.toMatch(/^okra_reconciles_total/m);

    first.okrad.child.kill('SIGTERM');
    expect(await first.okrad.finished).toMatchObject({ status: 0 });

    await createCell('web', 'second');
    await expect.poll(() => statusOf('web', 'second')).toBeDefined();
    expect((await second.get('/metrics')).text).not.toContain('code="403"');
  });

  test('a Lease that okrad may not write is an error at start, which names the flag', async () => {
    const flags = ['--enable-leader-election=true', '--leader-election-namespace=other', '--metrics-addr=0'];
    const { status, stderr } = await run('okrad', ['--kubeconfig', kubeconfig, ...flags]);

    expect(status).toBe(1);
    expect(stderr).toMatch(/--leader-election-namespace.*cannot get Lease other\/okra.*forbidden/);
  });

  test('while the API server is away it is alive but not ready, and afterwards it carries on', async () => {
    const { get } = await startOkrad();

    await cluster.stop();
    await expect.poll(() => get('/readyz')).toMatchObject({ status: 503, text: expect.stringContaining('cells') });
    expect(await get('/healthz')).toMatchObject({ status: 200 });

    await cluster.start();
    await createCell('other', 'b');
    await expect.poll(() => statusOf('other', 'b')).toMatchObject({ observedGeneration: 1 });
    await expect.poll(() => get('/readyz')).toMatchObject({ status: 200 });
  });
});

test('an API server that cannot be reached at start is named', async () => {
  await cluster.stop();

  const { status, stderr } = await run('okrad', ['--kubeconfig', cluster.kubeconfig, '--metrics-addr=0']);

  expect(status).toBe(1);
  expect(stderr).toContain(`${cluster.url}: connect ECONNREFUSED`);
});
