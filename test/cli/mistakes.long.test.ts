// A mistake ends a command with one line that names the cause.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { administer, kubeconfigText } from '../../src/clients/local/admin.ts';
import { run } from '../support/binaries.ts';
import { freshCluster, supervisor } from '../support/servers.ts';
import { freshCell, HEALTHY } from './cells.ts';

async function fails(kubeconfig, lines, cause) {
  const results = await Promise.all(
    lines.map((line) => run('okractl', [...line.split(' '), '--kubeconfig', kubeconfig])),
  );

  for (const result of results) {
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/^okractl: .*\n$/) });
    expect(result.stderr).toContain(cause);
  }
}

/** The kubeconfig of someone who has only these verbs, on only the Cells of the namespace. */
async function someoneWho({ cluster, namespace, call }, verbs) {
  const rbac = `/apis/rbac.authorization.k8s.io/v1/namespaces/${namespace}`;
  const accounts = `/api/v1/namespaces/${namespace}/serviceaccounts`;
  const metadata = { name: 'someone' };

  await call('POST', accounts, { metadata });
  await call('POST', `${rbac}/roles`, {
    metadata,
    rules: [{ apiGroups: ['okra.mumo.co'], resources: ['cells'], verbs }],
  });
  await call('POST', `${rbac}/rolebindings`, {
    metadata,
    roleRef: { kind: 'Role', ...metadata },
    subjects: [{ kind: 'ServiceAccount', ...metadata }],
  });

  const { token } = (await call('POST', `${accounts}/someone/token`, { spec: {} })).status;
  const file = join(supervisor().directory, `${namespace}.kubeconfig`);
  writeFileSync(file, kubeconfigText('someone', { ...cluster, token }));

  const path = `/apis/okra.mumo.co/v1alpha1/namespaces/${namespace}/cells/web`;
  await expect.poll(async () => (await administer({ ...cluster, token }).request('GET', path)).status).toBe(200);
  return file;
}

test('with no kubeconfig, no CRDs or no server, it says which', async () => {
  await fails('/nowhere', ['get all'], 'there is no kubeconfig at /nowhere');

  const cluster = await freshCluster();
  const guard = 'cluster can-delete blue --ignore-not-found --timeout 1h';
  await fails(cluster.kubeconfig, ['get all -w', 'unblock cell web --version 2', guard], 'install its CRD');

  await cluster.stop();
  await fails(cluster.kubeconfig, ['describe all', guard], 'ECONNREFUSED');
});

test('a missing permission is not waited out, and hides only what it must', async () => {
  const cell = await freshCell(HEALTHY);
  const kubeconfig = await someoneWho(cell, ['get', 'list', 'patch']);

  const lines = ['get cells -w', 'get cell web -w', 'status cell web --version 2 --timeout 1h', 'cluster can-delete a'];
  await fails(
    kubeconfig,
    lines.map((line) => `${line} -n ${cell.namespace}`),
    'is forbidden',
  );
  await fails(kubeconfig, [`pause cell web -n ${cell.namespace}`], 'was sent, but its answer cannot be seen');

  expect(await cell.run('describe', 'cell', 'web', '--kubeconfig', kubeconfig)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/phase: Healthy.*Related:\n {2}Incomplete: .*Events:\n {2}Incomplete: .*forbidden/s),
  });
});
