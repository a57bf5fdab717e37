// The Cells that mumoshu/okra's documents describe, in the spellings used there, measured on Datadog's stand-in.

import { expect, test } from 'vitest';
import { analysisRunKind, analysisTemplateKind } from '../../src/api/analysis.ts';
import { checkKind } from '../../src/api/check.ts';
import { experimentKind } from '../../src/api/experiment.ts';
import { replicaSetKind } from '../../src/api/replica-set.ts';
import { KEYS, startDatadog } from '../analysis/datadog-service.ts';
import { cellScene } from './scene.ts';

const targetGroupSelector = { matchLabels: { role: 'web' } };
const VERSION = { name: 'version', valueFrom: { fieldRef: { fieldPath: 'status.desiredVersion' } } };
const analysis = (templateName = 'once') => ({ templates: [{ templateName }], args: [VERSION] });

/** `queries` holds what Datadog was asked. */
async function datadogScene(options = {}) {
  const queries = [];
  const address = await startDatadog((query) => {
    queries.push(query);
    return 0.01;
  });

  const environment = { DD_ADDRESS: address, DD_API_KEY: KEYS['api-key'], DD_APP_KEY: KEYS['app-key'] };
  const scene = await cellScene({ environment, ...options });

  for (const [name, timing] of Object.entries({ once: {}, endless: { interval: '100ms' } })) {
    const provider = { datadog: { query: `${name}{version:{{args.version}}}` } };
    const metrics = [{ name, successCondition: 'result < 0.1', provider, ...timing }];

    await scene.create(analysisTemplateKind, name, { spec: { args: [{ name: 'version' }], metrics } });
  }

  const list = async (kind) => (await scene.client.list(kind, { namespace: scene.namespace })).items;
  return Object.assign(scene, { queries, list });
}

test('with no listener rule, stepWeight adds up and a background analysis starts at its step', async () => {
  const scene = await datadogScene();
  scene.readWeights = () => scene.aws.weights(scene.listenerArn, 50_000);

  await scene.serve({
    ingress: {
      type: 'AWSApplicationLoadBalancer',
      awsApplicationLoadBalancer: { listenerARN: scene.listenerArn, targetGroupSelector },
    },
    steps: [{ stepWeight: 10 }, { pause: {} }, { stepWeight: 20 }, { analysis: analysis() }, { pause: {} }],
    analysis: { ...analysis('endless'), startingStep: 2 },
  });

  await scene.add('a2');
  await scene.reaches({ reason: 'AwaitingApproval', weights: 'a1=90 a2=10' });
  expect(await scene.list(analysisRunKind)).toEqual([]);

  await scene.ask('promote');
  await scene.reaches({ currentStepIndex: 4, weights: 'a1=70 a2=30' });

  await scene.ask('promote');
  await scene.reaches({ stableVersion: '2.0.0' });
  expect(new Set(scene.queries)).toEqual(new Set(['endless{version:2.0.0}', 'once{version:2.0.0}']));
});

test("an NLB Cell written under the ALB's key waits for its replicas, analyses, and promotes", async () => {
  const scene = await datadogScene({ protocol: 'TCP' });

  await scene.serve({
    ingress: {
      type: 'AWSNetworkLoadBalancer',
      awsApplicationLoadBalancer: { listenerARN: scene.listenerArn, targetGroupSelector },
    },
    replicas: 2,
    updateStrategy: { type: 'BlueGreen', blueGreen: { steps: [{ analysis: analysis() }, { promote: {} }] } },
  });

  await scene.add('a2');
  await scene.reaches({
    message: expect.stringContaining('2.0.0 has 1 backend of the 2'),
    weights: expect.stringMatching(/^a1=\d+$/),
  });

  await scene.add('b2');
  await scene.reaches({ stableVersion: '2.0.0', weights: 'a1=0 a2=50 b2=50' });
  expect(scene.queries).toEqual(['once{version:2.0.0}']);
});

test('an experiment step runs a copy of a ReplicaSet and an analysis of the desired version', async () => {
  const scene = await datadogScene();

  const labels = { app: 'load' };
  const template = { metadata: { labels }, spec: { containers: [{ name: 'load', image: 'load' }] } };
  await scene.create(replicaSetKind, 'load', { spec: { replicas: 0, selector: { matchLabels: labels }, template } });

  const experiment = {
    duration: '2s',
    templates: [{ name: 'load', specRef: 'load', replicas: 1 }],
    analyses: [{ name: 'errors', templateName: 'once', args: [VERSION] }],
  };
  await scene.serve({ steps: [{ setWeight: 10 }, { experiment }] });
  await scene.add('a2');

  // This cluster makes no Pods, so the test reports them.
  await expect.poll(() => scene.list(replicaSetKind)).toHaveLength(2);
  const copy = (await scene.list(replicaSetKind)).find(({ spec }) => spec.replicas === 1);

  await scene.reaches({ reason: 'AwaitingAnalysis', weights: 'a1=90 a2=10' });
  await scene.client.setStatus(replicaSetKind, scene.named(copy.metadata.name), {
    replicas: 1,
    readyReplicas: 1,
    availableReplicas: 1,
  });

  await scene.reaches({ stableVersion: '2.0.0', weights: 'a1=0 a2=100' });
  expect(scene.queries).toEqual(['once{version:2.0.0}']);
  expect(await scene.list(experimentKind)).toMatchObject([{ status: { phase: 'Successful' } }]);
});

test('checks become one Check for each cluster where their queries differ, and report the hash that they ran for', async () => {
  const scene = await datadogScene();
  const check = (name, query) => ({ name, analysis: { interval: '100ms', query, max: 0.1 } });

  await scene.serve({
    replicas: 2,
    checks: [
      check('each', '{{.Vars.eksClusterName}} {{.Vars.targetGroupARN}}'),
      check('all', '{{.Vars.albListenerARN}}'),
    ],
  });
  for (const name of ['a2', 'b2']) await scene.add(name);
  await scene.reaches({ reason: 'AwaitingApproval', weights: 'a1=90 a2=5 b2=5' });

  const checks = await scene.list(checkKind);
  expect(Object.fromEntries(checks.map(({ metadata, spec }) => [metadata.name, spec.analysis.query]))).toEqual({
    'web-all': scene.listenerArn,
    'web-each-cluster-a2': `cluster-a2 ${scene.arns.a2}`,
    'web-each-cluster-b2': `cluster-b2 ${scene.arns.b2}`,
  });

  for (const { metadata, status } of checks) {
    const observedHash = metadata.annotations['analysis-hash'];
    expect(status).toMatchObject({
      lastPassed: true,
      lastRunTime: expect.any(String),
      observedHash,
      analysis: { observedHash },
    });
  }

  await scene.ask('promote');
  await scene.reaches({ stableVersion: '2.0.0' });
  await expect.poll(() => scene.list(checkKind)).toEqual([]);
});
