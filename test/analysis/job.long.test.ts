// The job provider against a real API server and Job controller. test/slow/job-metrics.test.ts has the longer stories.

import { beforeAll, expect, test } from 'vitest';
import { analysisRunKind } from '../../src/api/analysis.ts';
import { crdOf } from '../../src/api/crd.ts';
import { verdictOf } from '../../src/domain/analysis/verdict.ts';
import { createExample } from './example.ts';
import { clusterWithJobs, jobMetric, startJobEngine } from './job-scene.ts';
import { describeVerdictContract } from './provider-contract.ts';

let cluster;

beforeAll(async () => {
  cluster = await clusterWithJobs([crdOf(analysisRunKind)]);
});

describeVerdictContract(async (story, fields) => {
  const engine = await startJobEngine(cluster);
  await engine.create({ metrics: [jobMetric(fields, story === 'unmeasurable' ? { backofLimit: 1 } : {})] });

  if (story === 'endless') await engine.nextPod();
  if (story === 'good' || story === 'bad') await engine.finishPod(story === 'good' ? 'Succeeded' : 'Failed');
  return engine;
});

test('terminating a run deletes its unfinished Job', async () => {
  const engine = await startJobEngine(cluster);
  await engine.create({ metrics: [jobMetric()] });
  await expect
    .poll(async () => (await engine.get()).status?.message)
    .toMatch(/Job run-smoke-test-\w+-1 has not finished/);

  await engine.terminate();

  await expect.poll(engine.jobs).toEqual([]);
});

test('the example passes, with one Job that the run owns, although okrad is down when it ends', async () => {
  const first = await startJobEngine(cluster, { claimsUnlabelled: true });
  await createExample(first, 'job');
  await expect.poll(() => first.firstResult('job')).toMatchObject({ measurements: [{ phase: 'Running' }] });
  await first.stop();
  await first.finishPod('Succeeded');

  const second = await startJobEngine(cluster, { claimsUnlabelled: true, namespace: first.namespace });
  const run = await second.ended('job');
  const jobs = await second.jobs();

  expect(verdictOf(run).kind).toBe('passed');
  expect(second.writes.filter(({ kind }) => kind === 'Job')).toEqual([]);
  expect(jobs).toMatchObject([{ metadata: { ownerReferences: [{ uid: run.metadata.uid }] } }]);
  expect(jobs[0].spec.template.spec.containers[0].command.at(-1)).toBe('http://web.default.svc/healthz');
  expect(run.status.metricResults[0].measurements).toMatchObject([{ metadata: { 'job-name': jobs[0].metadata.name } }]);
});
