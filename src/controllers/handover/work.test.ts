import { expect, test } from 'vitest';
import { unfinishedWork } from './work.ts';

const GROUPS = { Pod: 'v1', Job: 'batch/v1', CronJob: 'batch/v1', Rollout: 'argoproj.io/v1alpha1' };

function object(kind, name, { owner = undefined, metadata = {}, ...content } = {}) {
  const ownerReferences = owner && [{ kind: owner.kind, name: owner.metadata.name, uid: owner.metadata.uid }];

  return {
    apiVersion: GROUPS[kind] ?? 'apps/v1',
    kind,
    metadata: { name, namespace: 'shop', uid: `${kind}-${name}`, ownerReferences, ...metadata },
    ...content,
  };
}

const ended = (type, status = 'True') => ({ conditions: [{ type, status }] });
const work = (labelled, neighbours = [], earlier = []) => unfinishedWork({ labelled, neighbours, earlier });

const cron = object('CronJob', 'report', { spec: { suspend: true } });

test('a workload that is not held is named, whatever its kind', () => {
  const kinds = ['CronJob', 'Deployment', 'Job', 'Rollout', 'StatefulSet'];

  expect(work(kinds.map((kind) => object(kind, 'x', { spec: {} })))).toEqual([
    'CronJob shop/x is not suspended',
    'Deployment shop/x is not at zero replicas',
    'Job shop/x is not suspended',
    'Rollout shop/x is not at zero replicas',
    'StatefulSet shop/x is not at zero replicas',
  ]);
  expect(work(kinds.map((kind) => object(kind, 'x', { spec: { suspend: true, replicas: 0 } })))).toEqual([]);
});

test.each([
  [undefined, 1],
  [ended('SuccessCriteriaMet'), 1],
  [ended('Failed', 'False'), 1],
  [ended('Complete'), 0],
  [ended('Failed'), 0],
])("a CronJob's Job, and a labelled one, with the status %j count %i", (status, count) => {
  expect(work([cron], [object('Job', 'by-hand', { owner: cron, status })])).toHaveLength(count);
  expect(work([object('Job', 'once', { status })])).toHaveLength(count);
});

test("a CronJob's Job that waits in a queue has not ended, though it inherited the label", () => {
  const job = object('Job', 'report-1', { owner: cron, spec: { suspend: true } });

  expect(work([cron, job], [job])).toEqual(['Job shop/report-1 is suspended before its end']);
});

test.each(['Deployment', 'Rollout'])('the Pods of a %s count until they have stopped', (kind) => {
  const workload = object(kind, 'mail', { spec: { replicas: 0 } });
  const replicas = (count) => object('ReplicaSet', 'mail-5f', { owner: workload, spec: { replicas: count } });
  const pod = (name, phase, metadata = {}) => object('Pod', name, { owner: replicas(0), status: { phase }, metadata });

  const pods = [pod('a', 'Running', { deletionTimestamp: 'now' }), pod('b', 'Pending'), pod('c', 'Failed')];

  expect(work([workload], [replicas(1)])).toEqual(['ReplicaSet shop/mail-5f is not at zero replicas']);
  expect(work([workload], [replicas(0), ...pods])).toEqual(['Pod shop/a is terminating', 'Pod shop/b is running']);
});

test('a Pod counts after its Job or its whole workload was deleted', () => {
  const pod = object('Pod', 'p', { owner: object('Job', 'report-29') });

  expect(work([cron], [pod])).toEqual(['Pod shop/p is running']);
  expect(work([], [pod], [cron])).toEqual(['Pod shop/p is running']);
});

test('the work of others does not count, however it is named', () => {
  const job = object('Job', 'report-1');
  const orphan = object('Pod', 'q', { owner: object('Job', 'report-weekly-1') });
  const abroad = object('Pod', 'r', { owner: object('Job', 'report-2'), metadata: { namespace: 'other' } });

  expect(work([cron], [job, object('Pod', 'p', { owner: job }), orphan, abroad])).toEqual([]);
});
