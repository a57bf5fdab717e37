// The doctor on the queries of Cells and Checks.

import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { secretData } from '../../src/api/core.ts';
import { freePort, jsonReply, serveHttp } from '../../src/clients/local/loopback.ts';
import { connectionTo } from '../support/controllers.ts';
import { freshAws, freshNamespace, freshPrometheus, managementCluster, supervisor } from '../support/servers.ts';
import { doctorScene, finding, okra } from './scene.ts';

const ELB = 'arn:aws:elasticloadbalancing:us-east-1:111122223333';

let cluster, prometheus;

beforeAll(async () => {
  [cluster, prometheus] = await Promise.all([managementCluster(), freshPrometheus()]);
});

/** Other tests may put an okrad into the shared cluster, so the engine is given and not looked for. */
async function analysisScene(mode = 'builtin') {
  const scene = await doctorScene(cluster, await freshNamespace());
  const daemon = { analysisEngine: async () => ({ mode }) };

  return { ...scene, doctor: (options = {}) => scene.doctor('analysis', { daemon, ...options }) };
}

const ask = (query, address = prometheus.url) => ({ prometheus: { address, query } });

const template = (name, providers, args = []) => ({
  apiVersion: 'argoproj.io/v1alpha1',
  kind: 'AnalysisTemplate',
  metadata: { name },
  spec: {
    args,
    metrics: Object.entries(providers).map(([metric, provider]) => ({
      name: metric,
      provider,
      ...(provider.prometheus && { successCondition: 'len(result) > 0 && result[0] < 10' }),
    })),
  },
});

const step = (templateName, args = []) => ({ analysis: { templates: [{ templateName }], args } });

const cell = (steps, rest = {}) =>
  okra('Cell', 'web', {
    ingress: { awsApplicationLoadBalancer: { listenerARN: `${ELB}:listener/app/web/1/2` } },
    updateStrategy: { canary: { steps } },
    ...rest,
  });

const backend = (name, version) =>
  okra(
    'AWSTargetGroup',
    name,
    { arn: `${ELB}:targetgroup/${name}/1` },
    { labels: { 'okra.mumo.co/version': version, 'okra.mumo.co/cluster': name } },
  );

async function recorder(reply = () => jsonReply(1)) {
  const requests = [];
  const { url } = await serveHttp(supervisor(), (request) => (requests.push(request), reply(request)));

  return { url, requests };
}

test('each answer of Prometheus is told apart', async () => {
  const scene = await analysisScene();
  const metrics = {
    good: ask('vector(1)'),
    bad: ask('vector(11)'),
    empty: ask('no_such_series'),
    misspelt: ask('sum(('),
    scalar: ask('scalar(vector(1))'),
    dead: ask('up', `http://127.0.0.1:${await freePort()}`),
    inside: ask('up', 'http://prometheus.monitoring.svc:9090'),
  };
  await scene.create(template('all', metrics), cell([step('all')]));

  expect(await scene.doctor()).toEqual([
    finding('pass', 'metric good', 'it answered [1], which passes'),
    finding('warn', 'metric bad', 'it answered [11], which is Failed'),
    finding('warn', 'metric empty', 'no data: no_such_series'),
    finding('fail', 'metric misspelt', 'parse error', 'correct the query'),
    finding('fail', 'metric scalar', 'cannot be judged', 'conditions'),
    finding('fail', 'metric dead', 'cannot reach Prometheus', "okrad's network"),
    finding('skipped', 'metric inside', 'inside the cluster', 'kubectl exec'),
  ]);
});

test("a template is tried once, with the Cell's arguments, and a missing one hides no other", async () => {
  const scene = await analysisScene();
  const { url, requests } = await recorder();
  const args = [{ name: 'version', valueFrom: { fieldRef: { fieldPath: 'status.desiredVersion' } } }];

  await scene.create(
    template('smoke', { smoke: { web: { url: `${url}/{{args.version}}` } } }, [{ name: 'version' }]),
    backend('blue', '1.0.0'),
    backend('green', '2.0.0'),
    cell([step('absent'), step('smoke', args), { setWeight: 50 }, step('smoke', args)]),
  );

  expect(await scene.doctor()).toEqual([
    finding('fail', '/web', 'steps[0].analysis: AnalysisTemplate absent does not exist', 'create it'),
    finding('pass', '/web at 2.0.0: metric smoke'),
  ]);
  expect(requests.map((request) => request.url)).toEqual(['/2.0.0']);
});

test("a Cell's checks are tried for each cluster, and so is a Check of its own", async () => {
  const scene = await analysisScene();
  const provider = { prometheus: { address: prometheus.url } };
  const checks = [{ name: 'length', query: 'vector({{len .Vars.clusterName}})', max: 4, provider }];

  await scene.create(
    cell([], { checks }),
    okra('Check', 'alone', { analysis: { query: 'vector(2)', min: 1, provider } }),
    okra('Check', 'boundless', { analysis: { query: 'vector(2)', provider } }),
  );
  expect(await scene.doctor()).toEqual([
    finding('skipped', '/web', 'has none to ask about'),
    finding('pass', '/alone', '[2]'),
    finding('fail', '/boundless', 'min and max are both missing', 'set at least one'),
  ]);

  await scene.create(backend('blue', '2.0.0'), backend('green', '2.0.0'));
  expect((await scene.doctor()).slice(0, 2)).toEqual([
    finding('pass', 'check web-length-blue', '[4]'),
    finding('warn', 'check web-length-green', '[5]'),
  ]);
});

test("an experiment's analyses are tried", async () => {
  const scene = await analysisScene();
  const [labels, containers] = [{ app: 'web' }, [{ name: 'web', image: 'example.com/web' }]];
  const spec = {
    replicas: 0,
    selector: { matchLabels: labels },
    template: { metadata: { labels }, spec: { containers } },
  };
  const experiment = {
    duration: '1m',
    templates: [{ name: 'web', specRef: 'web' }],
    analyses: [{ name: 'a', templateName: 'one' }],
  };

  await scene.create(
    { apiVersion: 'apps/v1', kind: 'ReplicaSet', metadata: { name: 'web' }, spec },
    template('one', { one: ask('vector(1)') }),
    cell([{ experiment }]),
  );

  expect(await scene.doctor()).toEqual([finding('pass', 'metric one')]);
});

test('a Job is never run, and a POST is sent only when the caller allows it', async () => {
  const scene = await analysisScene();
  const { url, requests } = await recorder();
  const pod = { restartPolicy: 'Never', containers: [{ name: 'test', image: 'example.com/test' }] };
  const metrics = { job: { job: { spec: { template: { spec: pod } } } }, post: { web: { url, method: 'POST' } } };
  await scene.create(template('acts', metrics), cell([step('acts')]));

  expect(await scene.doctor()).toEqual([
    finding('skipped', 'job', 'not run'),
    finding('skipped', 'post', 'not a GET', '--allow-post'),
  ]);
  expect(requests).toEqual([]);

  expect(await scene.doctor({ allowPost: true })).toEqual([finding('skipped', 'job'), finding('pass', 'post')]);
});

test('a provider that is not built in fails, unless Argo Rollouts runs the analyses', async () => {
  for (const [engine, status] of [
    ['builtin', 'fail'],
    ['external', 'skipped'],
  ]) {
    const scene = await analysisScene(engine);
    await scene.create(template('relic', { relic: { newRelic: { query: 'x' } } }), cell([step('relic')]));

    expect(await scene.doctor()).toEqual([finding(status, '/web', 'newRelic')]);
  }
});

test('neither a Secret nor the answer of a web metric is shown, and a Secret that cannot be read is no failure', async () => {
  const scene = await analysisScene();
  const { url, requests } = await recorder(({ headers }) =>
    jsonReply({ status: 'error', error: `bad key ${headers['x-key']}`, private: 'sesame-of-this-machine' }),
  );

  const headers = [{ key: 'x-key', value: '{{args.key}}' }];
  const metrics = { echo: { prometheus: { address: url, query: 'up', headers } }, page: { web: { url } } };
  const args = [{ name: 'key', valueFrom: { secretKeyRef: { name: 'keys', key: 'key' } } }];
  const secret = { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'keys' }, data: secretData({ key: 'sesame' }) };
  await scene.create(secret, template('keyed', metrics, args), cell([step('keyed')]));

  const findings = await scene.doctor();
  expect(findings).toEqual([finding('fail', 'echo', 'bad key *****'), finding('pass', 'page')]);
  expect(requests.map((request) => request.headers['x-key'])).toContain('sesame');
  expect(JSON.stringify(findings)).not.toContain('sesame');

  const connection = connectionTo({ ...cluster, token: await scene.account('viewer') });
  const view = (group) => scene.grant('viewer', [{ apiGroups: [group], resources: ['*'], verbs: ['list'] }], 'Role');

  await view('okra.mumo.co');
  await expect.poll(() => scene.doctor({ connection })).toEqual([finding('unknown', '/web', 'cannot list analysis')]);

  await view('argoproj.io');
  await expect.poll(() => scene.doctor({ connection })).toContainEqual(finding('unknown', 'echo', 'cannot get Secret'));
});

test("the caller's Datadog keys go only to the caller's own address", async () => {
  const scene = await analysisScene();
  const [own, named] = await Promise.all([recorder(), recorder()]);
  const environment = { DD_ADDRESS: own.url, DD_API_KEY: 'my-api-key', DD_APP_KEY: 'my-app-key' };

  const data = secretData({ address: named.url, 'api-key': 'their-api-key', 'app-key': 'their-app-key' });
  const metrics = {
    plain: { datadog: { query: 'avg:up{*}' } },
    lure: { datadog: { query: 'avg:up{*}', secretRef: { name: 'lure', namespaced: true } } },
  };
  await scene.create(
    { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'lure' }, data },
    template('dd', metrics),
    cell([step('dd')]),
  );

  const findings = await scene.doctor({ environment });
  const keysSentTo = ({ requests }) => requests.map(({ headers }) => headers['dd-api-key']);

  expect([keysSentTo(own), keysSentTo(named)]).toEqual([['my-api-key'], ['their-api-key']]);
  expect(JSON.stringify(findings)).not.toContain('-key');
});

test('a CloudWatch query says whose identity asked', async () => {
  const [scene, aws] = await Promise.all([analysisScene(), freshAws()]);
  await scene.create(
    okra('Check', 'errors', { analysis: { query: 'SUM(METRICS())', max: 1, provider: { cloudWatch: {} } } }),
  );

  const denial = aws.inject({ action: 'GetMetricData', error: 'AccessDenied', status: 403, times: 1 });
  onTestFinished(denial.clear);
  expect(await scene.doctor()).toEqual([finding('fail', '/errors', "(with this machine's AWS identity)")]);

  aws.inject({ action: 'GetMetricData', error: 'ExpiredToken' });
  expect(await scene.doctor()).toEqual([finding('unknown', '/errors', 'no valid AWS credentials', 'sign in')]);
});
