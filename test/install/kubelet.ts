// Does for a pod what the test cluster has no node for: runs its command as its service account.

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'vitest';
import { kubeconfigText } from '../../src/clients/local/admin.ts';
import { start } from '../support/binaries.ts';
import { supervisor } from '../support/servers.ts';

/** Has the API server admit the pod first. `moreArgs` come last, so they replace the pod's own. */
export async function startPod(cluster, namespace: string, { metadata, spec }, moreArgs: string[] = []) {
  const base = `/api/v1/namespaces/${namespace}`;

  const pod = { metadata: { ...metadata, name: 'trial' }, spec };
  const admitted = await cluster.request('POST', `${base}/pods?dryRun=All`, pod);
  expect(admitted.status, admitted.body.message).toBe(201);

  const { body } = await cluster.request('POST', `${base}/serviceaccounts/${spec.serviceAccountName}/token`, {});
  const config = JSON.parse(kubeconfigText('pod', { ...cluster, token: body.status.token }));
  config.contexts[0].context.namespace = namespace;

  const kubeconfig = join(supervisor().folder('pod'), 'kubeconfig');
  await writeFile(kubeconfig, JSON.stringify(config));

  const [{ command, args = [], env = [] }] = spec.containers;
  const variables = Object.fromEntries(env.map(({ name, value }) => [name, value]));

  return start(command[0], [...command.slice(1), ...args, ...moreArgs], {
    env: { ...variables, KUBECONFIG: kubeconfig },
  });
}

/** Waits for the Job, runs its pod, and marks it complete. Resolves to what it printed. */
export async function runJob(cluster, namespace: string, name: string) {
  const path = `/apis/batch/v1/namespaces/${namespace}/jobs/${name}`;
  await expect.poll(async () => (await cluster.request('GET', path)).status).toBe(200);

  const { template } = (await cluster.request('GET', path)).body.spec;
  const { status, stdout, stderr } = await (await startPod(cluster, namespace, template)).finished;
  expect(status, stderr).toBe(0);

  const now = new Date().toISOString();
  const conditions = ['SuccessCriteriaMet', 'Complete'].map((type) => ({ type, status: 'True' }));
  const done = { status: { startTime: now, completionTime: now, succeeded: 1, conditions } };
  expect(await cluster.request('PATCH', `${path}/status`, done)).toMatchObject({ status: 200 });

  return stdout;
}
