// Analyses that people wrote for Argo Rollouts and mumoshu/okra, executed under Argo Rollouts' own CRDs.

import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { analysisRunKind, analysisTemplateKind, clusterAnalysisTemplateKind } from '../../src/api/analysis.ts';
import { startControllerManager } from '../../src/clients/local/kubernetes.ts';
import { jsonReply, serveHttp } from '../../src/clients/local/loopback.ts';
import { buildRunSpec } from '../../src/domain/analysis/build-run.ts';
import { checkRunSpec } from '../../src/domain/analysis/check-run.ts';
import { isPassingSoFar, verdictOf } from '../../src/domain/analysis/verdict.ts';
import { parseYaml } from '../../src/lang/yaml.ts';
import { KEYS, startDatadog } from '../analysis/datadog-service.ts';
import { storeSecret } from '../analysis/engine.ts';
import { startGateway } from '../analysis/gateway.ts';
import { startJobEngine } from '../analysis/job-scene.ts';
import { casesPath, untilCrdsEstablished } from '../support/cases.ts';
import { freshCluster, freshPrometheus, supervisor } from '../support/servers.ts';

const PROMETHEUS = ['analysis-templates/success-rate.yaml', 'okra/analysis_run.yaml', 'okra/analysis_template.yaml'];

const JOBS = ['always-pass', 'load-test', 'pass', 'random-fail'].map((name) => `analysis-templates/${name}.yaml`);
const WEB = 'analysis-templates/analysis-secret.yaml';
const DATADOG = 'okra/analysistemplate.datadog.yaml';

const SERIES = [
  'istio_requests_total{reporter="source",destination_service="foo",response_code="200"}',
  'envoy_cluster_upstream_rq_xx{app="wrk-tester",envoy_cluster_name="foo",envoy_response_code_class="2"}',
];

const KINDS = [analysisRunKind, analysisTemplateKind, clusterAnalysisTemplateKind];

let cluster;
let prometheus;

beforeAll(async () => {
  const app = await serveHttp(supervisor(), () => ({
    status: 200,
    body: SERIES.map((series) => `${series} ${Date.now()}\n`).join(''),
  }));
  prometheus = (await freshPrometheus([`127.0.0.1:${app.port}`])).url;

  cluster = await freshCluster();
  for (const { plural } of KINDS) await cluster.kubectl(['create', '-f', casesPath(`crds/argoproj.io_${plural}.yaml`)]);
  await untilCrdsEstablished(cluster);
  await startControllerManager(supervisor(), cluster, ['job']);
});

const start = (options) => startJobEngine(cluster, options);
const nameOf = (file) => file.replace(/\.yaml$/, '').replace(/\W|_/g, '-');

/** The spec of a run of the manifest. A template goes through the API server first. */
async function specOf(file, { client, namespace }) {
  const manifest = parseYaml(readFileSync(casesPath(file), 'utf8')).value;
  if (manifest.kind === 'AnalysisRun') return manifest.spec;

  const kind = KINDS.find((candidate) => candidate.kind === manifest.kind);
  const metadata = { name: nameOf(file), namespace: kind.namespaced ? namespace : undefined };
  await client.create(kind, { ...manifest, metadata });
  const template = await client.get(kind, metadata);

  const required = (template.spec.args ?? []).filter(({ value, valueFrom }) => value === undefined && !valueFrom);
  const args = required.map(({ name }) => ({ name, value: 'foo' }));
  const spec = buildRunSpec({ templates: [{ templateName: metadata.name }], args }, () => template).value;

  expect(spec.metrics).toMatchObject(manifest.spec.metrics);
  return spec;
}

const metric = (name, address, query, fields) => ({
  name,
  successCondition: 'result[0] == 1',
  provider: { prometheus: { address, query } },
  ...fields,
});

test('every analysis manifest is listed above', () => {
  const filesIn = (folder) => readdirSync(casesPath(folder)).map((file) => `${folder}/${file}`);
  const files = [...filesIn('analysis-templates'), ...filesIn('okra')].filter((file) => file.includes('analysis'));

  expect(new Set(files)).toEqual(new Set([...PROMETHEUS, ...JOBS, WEB, DATADOG]));
});

test.each(PROMETHEUS)('%s passes a service with no errors', async (file) => {
  const engine = await start();
  const spec = await specOf(file, engine);
  expect(checkRunSpec(spec, { role: 'background', engine: 'builtin' }).problem).toBeUndefined();

  // Only the address changes, since the one that is written does not exist here.
  spec.metrics[0].provider.prometheus.address = prometheus;
  const rates = async () => (await fetch(`${prometheus}/api/v1/query?query=irate(istio_requests_total[5m])`)).json();
  await expect.poll(async () => (await rates()).data.result).toHaveLength(1);

  await engine.create(spec, { name: nameOf(file) });

  await expect.poll(async () => isPassingSoFar(await engine.get(nameOf(file)))).toBe(true);
  expect((await engine.firstResult(nameOf(file))).measurements).toMatchObject([{ value: '[1]' }]);
});

test.each(JOBS)('%s passes when its Pod succeeds', async (file) => {
  const engine = await start();
  const spec = await specOf(file, engine);

  await engine.create(spec);
  await engine.finishPod('Succeeded');

  await expect.poll(async () => isPassingSoFar(await engine.get())).toBe(true);

  const written = JSON.stringify(spec.metrics[0].provider.job.spec).replace('{{ args.namespace }}', 'foo');
  expect((await engine.jobs())[0].spec).toMatchObject(JSON.parse(written));
});

test('random-fail.yaml fails when both its Pods do', async () => {
  const engine = await start();

  await engine.create(await specOf('analysis-templates/random-fail.yaml', engine));
  await engine.finishPod('Failed');
  await engine.finishPod('Failed');

  expect(verdictOf(await engine.ended()).kind).toBe('failed');
});

test(`${WEB} calls the URL in its Secret, and never shows it`, async () => {
  const engine = await start();
  const { url } = await serveHttp(supervisor(), () => jsonReply({ message: 'It worked!' }));
  await storeSecret(engine, { secretUrl: url }, { name: 'example-secret' });

  await engine.create(await specOf(WEB, engine));
  const run = await engine.ended();

  expect(verdictOf(run).kind).toBe('passed');
  expect(JSON.stringify(run)).not.toContain(url);
});

test(`${DATADOG} queries with the Secret that it describes`, async () => {
  const engine = await start({ access: { controlNamespace: 'default' } });
  const address = await startDatadog((query) => (query.includes('{kube_deployment:foo, code:200}') ? 0.99 : undefined));
  await storeSecret({ ...engine, namespace: 'default' }, { address, ...KEYS }, { name: 'datadog' });

  await engine.create(await specOf(DATADOG, engine));

  await expect.poll(async () => isPassingSoFar(await engine.get())).toBe(true);
  expect((await engine.firstResult()).measurements).toMatchObject([{ value: '0.99' }]);
});

// The client writes with strict field validation, so one unknown status field would keep this run from ending.
test("every kind of measurement fits Argo Rollouts' status", async () => {
  const engine = await start();
  const throttling = await startGateway(prometheus, () =>
    throttling.requests.length === 1 ? { status: 429, headers: { 'retry-after': '1' } } : undefined,
  );
  const metrics = [
    metric('throttled', throttling.url, 'vector(1)'),
    metric('dry-nan', prometheus, 'vector(0) / 0'),
    metric('dry-error', prometheus, 'sum(', { consecutiveErrorLimit: 0 }),
    metric('dry-inconclusive', prometheus, 'vector(2)', { failureCondition: 'false' }),
  ];

  await engine.create({ metrics, dryRun: [{ metricName: '^dry-' }] });
  const run = await engine.ended();

  expect(verdictOf(run).kind).toBe('passed');
  expect(run.status.dryRunSummary).toEqual({ count: 3, successful: 0, failed: 1, error: 1, inconclusive: 1 });
});

test("a run that Argo Rollouts' CRD admits and okra cannot read ends in Error, naming the field", async () => {
  const engine = await start();

  await engine.create({ metrics: [metric('m', prometheus, 'up', { interval: 'hourly' })] }, { name: 'unreadable' });

  expect((await engine.ended('unreadable')).status).toMatchObject({
    phase: 'Error',
    message: expect.stringContaining('spec.metrics[0].interval: must be a duration'),
  });
});
