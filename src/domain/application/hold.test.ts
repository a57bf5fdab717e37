import { expect, test } from 'vitest';
import { isHeld } from './active-only.ts';
import { activeOnlyProblem, deliveredCellOf, misplacedLabel, neverStarting, wantedForm, whenActive } from './hold.ts';

const LABELS = { 'okra.mumo.co/active-only': 'shop' };

const workload = (type, spec = {}, metadata = {}) => ({
  apiVersion: type.slice(0, type.lastIndexOf('/')),
  kind: type.split('/').at(-1),
  metadata: { name: 'worker', labels: LABELS, ...metadata },
  spec,
});
const deployment = (spec, metadata) => workload('apps/v1/Deployment', spec, metadata);
const cronJob = (spec, metadata) => workload('batch/v1/CronJob', spec, metadata);
const owning = (fieldsV1, manager = 'okra-delivery') => ({ managedFields: [{ manager, fieldsV1 }] });

test.each([
  ['batch/v1/CronJob', { suspend: false }],
  ['batch/v1/Job', {}],
  ['apps/v1/Deployment', { replicas: 3 }],
  ['apps/v1/StatefulSet', {}],
  ['apps/v1/ReplicaSet', { replicas: 0 }],
  ['argoproj.io/v1alpha1/Rollout', { replicas: 2 }],
])('a %s is held outside the active cluster, and remembers %j', (type, spec) => {
  const held = wantedForm(workload(type, spec), undefined, false);

  expect(isHeld(held)).toBe(true);
  expect(whenActive(held)).toEqual(spec);
  expect(wantedForm(workload(type, spec), undefined, true).spec).toEqual(spec);
});

test('a workload whose release is announced no longer counts as held', () => {
  expect(isHeld(deployment({ replicas: 0 }, { annotations: { 'okra.mumo.co/held': 'ending' } }))).toBe(false);
});

test.each([
  [workload('apps/v1/DaemonSet'), 'cannot hold a DaemonSet of apps/v1'],
  [workload('batch.volcano.sh/v1/Job'), 'cannot hold a Job of batch.volcano.sh/v1'],
  [deployment({}, { labels: { 'okra.mumo.co/active-only': '' } }), 'must be the name of a Cell'],
  [deployment({ replicas: '3' }), 'spec.replicas must be a whole number'],
  [cronJob({ suspend: 'no' }), 'spec.suspend must be true or false'],
])('%j is refused', (object, problem) => {
  expect(activeOnlyProblem(object, {})).toContain(problem);
});

test('the label in a template alone is pointed out', () => {
  const spec = { jobTemplate: { metadata: { labels: LABELS } } };

  expect(misplacedLabel(cronJob(spec, { labels: {} }))).toContain('does nothing in spec.jobTemplate');
  expect(misplacedLabel(cronJob(spec))).toBeUndefined();
});

test('with no record, only what okra owns counts as declared', () => {
  const fields = { 'f:spec': { 'f:replicas': {} }, 'f:metadata': { 'f:labels': { 'f:okra.mumo.co/active-only': {} } } };
  const [ours, theirs] = ['okra-delivery', 'kubectl'].map((name) => deployment({ replicas: 4 }, owning(fields, name)));

  expect([whenActive(ours), deliveredCellOf(ours)]).toEqual([{ replicas: 4 }, 'shop']);
  expect([whenActive(theirs), deliveredCellOf(theirs)]).toEqual([{}, undefined]);
});

test('a sync holds whatever it would create or start, and writes only over the version that it saw', () => {
  const stopped = deployment({ replicas: 0 }, { resourceVersion: '7' });
  const ours = deployment({ replicas: 0 }, owning({ 'f:spec': { 'f:replicas': {} } }));

  expect(isHeld(neverStarting(deployment({ replicas: 2 }), undefined, false))).toBe(true);
  expect(isHeld(neverStarting(deployment({ replicas: 2 }), stopped, false))).toBe(true);
  expect(isHeld(neverStarting(deployment({}), stopped, true))).toBe(true);
  expect(isHeld(neverStarting(deployment({}), ours, false))).toBe(true);
  expect(neverStarting(deployment({ replicas: 2 }), { ...stopped, spec: { replicas: 1 } }, false)).toEqual(
    deployment({ replicas: 2 }, { resourceVersion: '7' }),
  );
});

test('a sync leaves alone a CronJob that a person has suspended', () => {
  expect(neverStarting(cronJob({}), cronJob({ suspend: true }), false)).toEqual(cronJob({}));
});
