// Promotions on a real API server, with real Git and the real delivery controller.

import { expect, test } from 'vitest';
import { analysisRunKind, analysisTemplateKind } from '../../src/api/analysis.ts';
import { typeOf } from '../../src/api/kind.ts';
import { configMap, deployment, job } from '../delivery/manifests.ts';
import { containing } from '../delivery/scene.ts';
import { promotionScene } from './promotion-scene.ts';

const withWorkload = (name) => (name === 'dev' ? [deployment('web')] : []);

test('prod waits until dev is healthy at the commit, and gets it after a restart though the branch has moved', async () => {
  const scene = await promotionScene();
  const first = await scene.createFleet();

  const commit = await scene.release('2', withWorkload);
  await scene.refresh('prod');
  expect(await scene.status('dev')).toMatchObject({
    sync: { status: 'Synced', revision: first },
    health: { status: 'Healthy' },
  });

  await scene.promote();
  await scene.promotionReaches({ commit, currentStageIndex: 0, message: containing('dev: its health is Progressing') });
  expect(await scene.version('prod')).toBe('1');

  await scene.restart(async () => {
    await scene.release('3', (name) => [...withWorkload(name), configMap(`${name}-later`)]);
    await scene.makeReady('web');
    for (const name of ['dev', 'prod']) await scene.refresh(name);
  });

  await scene.promotionReaches({ phase: 'Succeeded', commit });
  for (const name of ['dev', 'prod']) {
    const { status, spec } = await scene.app(name);

    expect(await scene.version(name)).toBe('2');
    expect(status.history.map(({ revision }) => revision)).toEqual([first, commit]);
    expect(spec).toEqual(scene.appObject(name).spec);
  }
});

test('a stage that crashes during its soak starts the soak again, and the next stage does not begin', async () => {
  const scene = await promotionScene();
  await scene.createFleet();
  await scene.release('2', withWorkload);

  await scene.promote({ soak: '1h' });
  await scene.makeReady('web');
  const before = await scene.promotionReaches({ reason: 'Soaking' });

  const status = { readyReplicas: 0, availableReplicas: 0 };
  await scene.send('PATCH', `/apis/apps/v1/namespaces/${scene.namespace}/deployments/web/status`, { status });
  const during = await scene.promotionReaches({ message: containing('dev: its health is Progressing') });
  expect(during.stages[0].healthySince).toBeUndefined();

  await scene.makeReady('web');
  const after = await scene.promotionReaches({ reason: 'Soaking', currentStageIndex: 0 });

  expect(Date.parse(after.stages[0].healthySince)).toBeGreaterThan(Date.parse(before.stages[0].healthySince));
  expect(await scene.version('prod')).toBe('1');
});

test('with a retry limit of 0 a failing hook runs once, across a restart and a lost status', async () => {
  const scene = await promotionScene();
  await scene.createFleet();
  await scene.release('2', (name) => [job(`${name}-smoke-`, { hook: 'PostSync' })]);

  await scene.promote();
  await expect.poll(() => scene.names('Job')).toHaveLength(1);

  await scene.restart(async () => {
    await scene.endJob('dev-smoke', 'Failed');
    await scene.reaches(
      { operationState: { phase: 'Failed' }, sync: { status: 'Synced' }, health: { status: 'Healthy' } },
      'dev',
    );
    await scene.send('PATCH', `/apis/okra.mumo.co/v1alpha1/namespaces/${scene.control}/promotions/release/status`, {
      status: null,
    });
  });

  await scene.promotionReaches({ phase: 'Failed', reason: 'SyncFailed', message: containing('Application dev') });
  await scene.refresh('dev');

  expect(await scene.names('Job')).toHaveLength(1);
  expect((await scene.app('dev')).operation).toBeUndefined();
  expect(await scene.version('prod')).toBe('1');
});

test('a stage passes when its soak has run out and its own AnalysisRun has passed', async () => {
  const scene = await promotionScene();
  const { client, control: namespace } = scene;
  await scene.createFleet();
  const commit = await scene.release('2');

  const metrics = [{ name: 'up', successCondition: 'result == 1', provider: { web: { url: 'http://127.0.0.1:1/' } } }];
  await client.create(analysisTemplateKind, {
    ...typeOf(analysisTemplateKind),
    metadata: { name: 'smoke', namespace },
    spec: { metrics },
  });

  const args = [{ name: 'commit', valueFrom: { fieldRef: { fieldPath: 'status.commit' } } }];
  await scene.promote({ soak: '300ms', analysis: { templates: [{ templateName: 'smoke' }], args } });

  const runs = async () => (await client.list(analysisRunKind, { namespace })).items;
  await expect.poll(runs).toMatchObject([{ spec: { args: [{ name: 'commit', value: commit }] } }]);
  expect(await scene.version('prod')).toBe('1');

  const result = {
    name: 'up',
    phase: 'Successful',
    count: 1,
    successful: 1,
    measurements: [{ phase: 'Successful', value: '1' }],
  };
  await client.setStatus(analysisRunKind, (await runs())[0].metadata, { phase: 'Successful', metricResults: [result] });

  await scene.promotionReaches({ phase: 'Succeeded' });
  expect(await runs()).toHaveLength(1);
});

test('a branch that does not exist is named', async () => {
  const scene = await promotionScene();
  await scene.createFleet();
  await scene.repo.git('branch', '--move', 'trunk');

  await scene.promote();
  await scene.promotionReaches({ phase: 'Error', reason: 'RevisionUnresolved', message: containing('main') });
});
