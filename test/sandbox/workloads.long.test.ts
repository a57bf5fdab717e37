// The example's release, from the sandbox's Git repository, under Kubernetes' own controllers and the stand-in kubelet.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { jobKind } from '../../src/api/job.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { Informer } from '../../src/clients/kube/informer.ts';
import { passesHealthCheck, startApplication, VERSION_HEADER } from '../../src/sandbox/application.ts';
import { startRepository } from '../../src/sandbox/repository.ts';
import { Workloads } from '../../src/sandbox/workloads/workloads.ts';
import { connectionTo } from '../support/controllers.ts';
import { freshRepository } from '../support/git.ts';
import { freshCluster, supervisor } from '../support/servers.ts';

test("a backend answers only while it has ready Pods, with their version, and a CronJob's Jobs are counted", async () => {
  const release = { name: 'web-2a', version: '2.0.0' };
  const workloads = new Workloads(release);
  const { url } = await (await startApplication(supervisor())).deploy(release, workloads);

  async function answer() {
    const response = await fetch(url);
    return response.headers.get(VERSION_HEADER) ?? response.status;
  }

  const [cluster, repository, clone] = await Promise.all([
    freshCluster(),
    startRepository(supervisor()),
    freshRepository(),
  ]);
  await Promise.all([workloads.start(supervisor(), cluster), repository.publish('7.0.0')]);
  expect([await answer(), await passesHealthCheck(url)]).toEqual([503, false]);

  const jobs = new Set();
  const onChange = (_before, job) => job && jobs.add(job.metadata.uid);
  const watch = new Informer(new KubeClient(connectionTo(cluster)), jobKind, { onChange });
  onTestFinished(() => watch.stop());

  await clone.git('pull', repository.url, 'main');
  await cluster.kubectl(['apply', '--filename', join(clone.folder, 'releases/7.0.0')]);
  await expect.poll(answer).toBe('7.0.0');
  expect(await passesHealthCheck(url)).toBe(true);
  await expect.poll(() => workloads.evidence.healthyAt).toBeDefined();

  await expect.poll(() => workloads.evidence.runs?.count).toBeGreaterThanOrEqual(3);
  await cluster.request('PATCH', '/apis/batch/v1/namespaces/default/cronjobs/invoices', { spec: { suspend: true } });
  await cluster.kubectl(['scale', 'deployment', 'web', '--replicas=0']);

  await expect.poll(answer).toBe(503);
  expect(await passesHealthCheck(url)).toBe(false);

  const uncounted = () => ({ ...workloads.evidence.runs, count: jobs.size - workloads.evidence.runs.count });
  await expect.poll(uncounted).toMatchObject({ count: 0, until: expect.toSatisfy(Number.isFinite) });
});

test('a release is committed once, on top of what a user has pushed, and only for a version that a label can hold', async () => {
  const [repository, clone] = await Promise.all([startRepository(supervisor()), freshRepository()]);
  await repository.publish('1.0.0');

  await clone.git('pull', repository.url, 'main');
  await clone.commit({ 'releases/1.0.0/cron-job.yaml': null });
  await clone.git('push', repository.url, 'main');

  await Promise.all(['1.0.0', '2.0.0', '2.0.0+build', '..'].map((version) => repository.publish(version)));
  await clone.git('pull', repository.url, 'main');

  expect(await clone.git('log', '--format=%s')).toBe('Release 2.0.0\nChange files\nRelease 1.0.0\nBegin');
  expect(readdirSync(join(clone.folder, 'releases/1.0.0'))).toEqual(['deployment.yaml', 'service.yaml']);
});
