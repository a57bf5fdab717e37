// Experiments on a real API server, with Kubernetes' own ReplicaSet controller and a real Prometheus.

import { beforeAll, expect, test } from 'vitest';
import { allCrds } from '../../src/api/catalog.ts';
import { eventKind } from '../../src/api/core.ts';
import { crdName, crdOf } from '../../src/api/crd.ts';
import { experimentKind, POD_HASH_LABEL } from '../../src/api/experiment.ts';
import { ROLLOUTS_INSTANCE_LABEL } from '../../src/api/labels.ts';
import { replicaSetKind } from '../../src/api/replica-set.ts';
import { serviceKind } from '../../src/api/service.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { installCrds } from '../../src/clients/local/kubernetes.ts';
import { serveHttp } from '../../src/clients/local/loopback.ts';
import { experimentController } from '../../src/controllers/analysis/experiments/controller.ts';
import { requireCrds } from '../../src/daemon/preflight.ts';
import { buildExperimentSpec } from '../../src/domain/experiment/build.ts';
import { connectionTo } from '../support/controllers.ts';
import { applyExample } from '../support/examples.ts';
import { freshPrometheus, supervisor } from '../support/servers.ts';
import { clusterWithReplicaSets, podTemplate, startScene } from './scene.ts';

let cluster;
let prometheus;

beforeAll(async () => {
  const app = await serveHttp(supervisor(), () => ({
    status: 200,
    body: `http_requests_total{service="web",code="200"} ${Date.now()}\n`,
  }));

  [cluster, { url: prometheus }] = await Promise.all([
    clusterWithReplicaSets(allCrds()),
    freshPrometheus([`127.0.0.1:${app.port}`]),
  ]);
});

const metric = (query, fields = {}) => ({
  successCondition: 'result[0] == 1',
  provider: { prometheus: { address: prometheus, query } },
  ...fields,
});

const analysis = (name, fields = {}) => ({ name, templateName: name, ...fields });

test('it starts its analyses once the Pods are available, outlasts a restart, and cleans up', async () => {
  const scene = await startScene(cluster);
  await scene.addTemplate('up', metric('vector(1) # {{args.pods}}', { interval: '100ms' }), [{ name: 'pods' }]);
  await scene.create({
    duration: '1h',
    templates: [podTemplate('load', { replicas: 2, service: {} })],
    analyses: [analysis('up', { args: [{ name: 'pods', value: '{{templates.load.podTemplateHash}}' }] })],
    analysisRunMetadata: { labels: { team: 'web' } },
  });

  await expect.poll(scene.status).toMatchObject({ phase: 'Pending', templateStatuses: [{ replicas: 2 }] });
  expect((await scene.status()).message).toContain('template "load" has 0 of 2 Pods available');
  expect(await scene.runs()).toEqual([]);

  await scene.makeReady(2);
  await expect.poll(async () => (await scene.runs())[0]?.status?.metricResults[0].successful).toBeGreaterThan(0);

  const hash = (await scene.pods())[0].metadata.labels[POD_HASH_LABEL];
  expect(await scene.runs()).toMatchObject([
    { metadata: { name: 'trial-up', labels: { team: 'web' } }, spec: { args: [{ name: 'pods', value: hash }] } },
  ]);
  expect(await scene.services()).toMatchObject([
    {
      metadata: { name: 'trial-load' },
      spec: { selector: { [POD_HASH_LABEL]: hash }, ports: [{ port: 80 }, { port: 81 }] },
    },
  ]);

  await expect.poll(scene.status).toMatchObject({ analysisRuns: [{ phase: 'Running' }] });
  const { availableAt } = await scene.status();
  await scene.restart();
  await expect.poll(() => scene.writes().length).toBeGreaterThan(2);
  expect(scene.writes().filter(({ kind }) => kind !== 'AnalysisRun')).toEqual([]);

  await scene.patch({ duration: '1s' });
  expect(await scene.ended()).toMatchObject({ phase: 'Successful', availableAt });
  await expect.poll(scene.verdict).toMatchObject({ kind: 'passed' });
  await expect.poll(scene.pods).toEqual([]);
  await expect.poll(scene.services).toEqual([]);

  const reasons = async () => (await scene.client.list(eventKind, scene)).items.map(({ reason }) => reason);
  await expect.poll(reasons).toContain('ExperimentSuccessful');

  await scene.client.delete(experimentKind, { namespace: scene.namespace, name: 'trial' });
  await expect.poll(scene.replicaSets).toEqual([]);
  await expect.poll(scene.runs).toEqual([]);
});

test.each([
  ['vector(1)', 'Successful', 'passed'],
  ['vector(2)', 'Failed', 'failed'],
  ['vector(0) / 0', 'Failed', 'errored'],
])('a required analysis of %s ends it %s, which means %s', async (query, phase, kind) => {
  const scene = await startScene(cluster);

  // The template comes second, as it may in one `kubectl apply`.
  await scene.create({ duration: '1h', analyses: [analysis('judge', { requiredForCompletion: true })] });
  await expect.poll(async () => (await scene.status())?.message).toContain('AnalysisTemplate judge does not exist');
  expect(await scene.replicaSets()).toEqual([]);

  await scene.addTemplate('judge', metric(query));
  await scene.makeReady();

  expect((await scene.ended()).phase).toBe(phase);
  expect((await scene.verdict()).kind).toBe(kind);
  await expect.poll(scene.pods).toEqual([]);
});

test('Pods that never become available fail it without blaming the version', async () => {
  const scene = await startScene(cluster);
  await scene.create({ duration: '1s', progressDeadlineSeconds: 1 });

  expect((await scene.ended()).phase).toBe('Failed');
  expect(await scene.verdict()).toEqual({ kind: 'errored', message: expect.stringContaining('0 of 1 Pods available') });
});

test("the API server's refusal of a pod template ends it, and is quoted", async () => {
  const scene = await startScene(cluster);
  const template = podTemplate();
  template.template.spec.containers[0].imagee = 'busybox';

  await scene.create({ templates: [template] });

  expect(await scene.ended()).toMatchObject({ phase: 'Error', message: expect.stringContaining('imagee') });
});

test("it waits for a name that is someone else's, and touches neither their Service nor their Experiment", async () => {
  const scene = await startScene(cluster);
  const theirs = await scene.add(serviceKind, 'web', { ports: [{ port: 1 }] });
  await scene.create({}, 'theirs', { [ROLLOUTS_INSTANCE_LABEL]: 'another' });
  await scene.create({ templates: [podTemplate('load', { service: { name: 'web' } })] });

  await expect.poll(async () => (await scene.status())?.message).toContain("Service web is not this Experiment's");
  await scene.patch({ terminate: true });

  await expect.poll(scene.verdict).toMatchObject({ kind: 'undecided' });
  await expect.poll(scene.replicaSets).toMatchObject([{ metadata: { name: 'trial-load' }, spec: { replicas: 0 } }]);
  expect(await scene.services()).toMatchObject([{ metadata: { resourceVersion: theirs.metadata.resourceVersion } }]);
  expect(await scene.status('theirs')).toBeUndefined();
});

test('two experiments and the ReplicaSet that they copy each keep their own Pods', async () => {
  const scene = await startScene(cluster);
  const { selector, template } = podTemplate();
  await scene.add(replicaSetKind, 'source', { replicas: 1, selector, template });
  const source = await scene.client.get(replicaSetKind, { namespace: scene.namespace, name: 'source' });

  const request = { duration: '1h', templates: [{ name: 'load', specRef: 'source' }] };
  const spec = buildExperimentSpec(request, { findReplicaSet: () => source, findTemplate: () => undefined }).value;
  await scene.create(spec, 'one');
  await scene.create(spec, 'two');
  await scene.makeReady(3);
  for (const name of ['one', 'two']) await expect.poll(() => scene.status(name)).toMatchObject({ phase: 'Running' });

  const owners = async () =>
    Object.fromEntries((await scene.pods()).map(({ metadata }) => [metadata.ownerReferences[0].name, metadata.uid]));
  const { 'one-load': ended, ...others } = await owners();
  expect([ended, ...Object.keys(others)]).toEqual([expect.any(String), 'source', 'two-load']);

  await scene.patch({ terminate: true }, 'one');
  await expect.poll(owners).toEqual(others);
});

test('examples/experiment passes a service with no errors', async () => {
  const scene = await startScene(cluster);
  const rate = async () => (await fetch(`${prometheus}/api/v1/query?query=rate(http_requests_total[1m])`)).json();
  await expect.poll(async () => (await rate()).data.result).toHaveLength(1);

  await applyExample(cluster, 'experiment', scene.namespace, {
    AnalysisTemplate: {
      '/spec/metrics/0/initialDelay': '0s',
      '/spec/metrics/0/provider/prometheus/address': prometheus,
    },
  });
  await scene.makeReady(2);
  await expect.poll(async () => (await scene.runs())[0]?.status?.metricResults[0].successful).toBe(1);
  await scene.patch({ duration: '1ms' }, 'load-test');

  await expect.poll(() => scene.verdict('load-test')).toMatchObject({ kind: 'passed' });
});

test('without its CRD okrad starts and is ready, and it runs Experiments once the CRD is there', async () => {
  await cluster.kubectl(['delete', 'crd', crdName(experimentKind)]);

  const client = new KubeClient(connectionTo(cluster));
  await requireCrds(client, [experimentController({ claimsUnlabelled: true })], console);
  await client.close();

  const scene = await startScene(cluster);
  expect(scene.problems()).toEqual([]);

  await installCrds(cluster, [crdOf(experimentKind)]);
  await scene.create({});
  await expect.poll(scene.pods).toHaveLength(1);
});
