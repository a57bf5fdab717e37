// Health of objects as a real API server keeps them, and the script thread as it is shipped.

import { on } from 'node:events';
import { readFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { HealthChecker } from '../../src/domain/health/checker.ts';
import { Scripts } from '../../src/lang/scripts/scripts.ts';
import { parseYaml } from '../../src/lang/yaml.ts';
import { freshNamespace, managementCluster } from '../support/servers.ts';

const scripts = new Scripts({ scriptMs: 20_000 });
const checker = new HealthChecker(scripts);
afterAll(() => scripts.close());

let cluster;
let namespace;

beforeAll(async () => {
  [cluster, namespace] = await Promise.all([managementCluster(), freshNamespace()]);
});

const statusOf = async (live, settings = {}) => (await checker.check(live, settings))?.status;

async function send(method, path, object) {
  const { status, body } = await cluster.request(method, path, object);
  expect(status, JSON.stringify(body)).toBeLessThan(300);
  return body;
}

test('a Pod that ended as a hook keeps its result once it is deleted', async () => {
  const pods = `/api/v1/namespaces/${namespace}/pods`;
  const metadata = { name: 'hook', finalizers: ['argocd.argoproj.io/hook-finalizer'] };
  const spec = { restartPolicy: 'Never', containers: [{ name: 'task', image: 'task' }] };

  await expect.poll(async () => (await cluster.request('POST', pods, { metadata, spec })).status).toBe(201);
  const created = await send('GET', `${pods}/hook`);
  expect(await statusOf(created)).toBe('Progressing');

  await send('PUT', `${pods}/hook/status`, { ...created, status: { phase: 'Failed', observedGeneration: 1 } });
  const deleted = await send('DELETE', `${pods}/hook`);

  expect(deleted.metadata.generation).toBeGreaterThan(deleted.status.observedGeneration);
  expect(await statusOf(deleted)).toBe('Degraded');
  await send('PUT', `${pods}/hook`, { ...deleted, metadata: { ...deleted.metadata, finalizers: [] } });
});

test('a changed spec is Progressing until its status is renewed', async () => {
  const groups = `/apis/okra.mumo.co/v1alpha1/namespaces/${namespace}/awstargetgroups`;
  const type = { apiVersion: 'okra.mumo.co/v1alpha1', kind: 'AWSTargetGroup' };
  const report = (live) => {
    const ready = { type: 'Ready', status: 'True', reason: 'R', message: '', lastTransitionTime: 'now' };
    const status = { observedGeneration: live.metadata.generation, conditions: [ready] };
    return send('PUT', `${groups}/web/status`, { ...live, status });
  };

  const reported = await report(await send('POST', groups, { ...type, metadata: { name: 'web' }, spec: { arn: 'a' } }));
  expect(await statusOf(reported)).toBe('Healthy');

  const changed = await send('PUT', `${groups}/web`, { ...reported, spec: { arn: 'b' } });
  expect(await statusOf(changed)).toBe('Progressing');
  expect(await statusOf(await report(changed))).toBe('Healthy');
});

test('a kind with no status subresource is not outdated by its own status', async () => {
  const runs = `/apis/argoproj.io/v1alpha1/namespaces/${namespace}/analysisruns`;
  const spec = { metrics: [{ name: 'up', provider: { web: { url: 'http://127.0.0.1:1' } } }] };
  const run = { apiVersion: 'argoproj.io/v1alpha1', kind: 'AnalysisRun', metadata: { name: 'run' }, spec };

  const created = await send('POST', runs, run);
  const done = await send('PUT', `${runs}/run`, { ...created, status: { phase: 'Successful' } });
  expect(done.metadata.generation).toBe(2);

  // This kind's schema has no such field, but others of its sort do.
  expect(await statusOf({ ...done, status: { ...done.status, observedGeneration: 1 } })).toBe('Healthy');
});

test("the manual's Lua check passes on a child's health", async () => {
  const [, example] = /```yaml\n(.*?)```/s.exec(readFileSync(new URL('../../docs/health.md', import.meta.url), 'utf8'));
  const settings = parseYaml(example).value.data;
  const child = { apiVersion: 'argoproj.io/v1alpha1', kind: 'Application', metadata: { name: 'child' } };

  expect(await statusOf(child, settings)).toBe('Progressing');
  expect(await statusOf({ ...child, status: { health: { status: 'Degraded' } } }, settings)).toBe('Degraded');
});

test.each([
  [{ language: 'Lua', source: 'return obj.a', object: { a: 1 }, openLibs: false }, 1],
  [{ language: 'jq', source: '.a', value: {} }, [['a']]],
])('the bundled thread finds its interpreter for $language', async (task, value) => {
  const worker = new Worker(new URL('../../dist/script-worker.js', import.meta.url));
  onTestFinished(async () => void (await worker.terminate()));

  const replies = on(worker, 'message');
  worker.postMessage(task);

  expect((await replies.next()).value).toEqual([{ state: 'started' }]);
  expect((await replies.next()).value).toEqual([{ state: 'done', outcome: { ok: true, value } }]);
});
