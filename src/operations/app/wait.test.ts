import { expect, test } from 'vitest';
import { untilFinished } from './sync.ts';
import { untilReached } from './wait.ts';

const spec = { project: 'default', source: { repoURL: 'https://git.example.com/shop.git' }, destination: {} };

function app(health, { generation = 1, operation = undefined, ...status } = {}) {
  const sync = { status: 'Synced', comparedTo: spec };
  return {
    metadata: { name: 'web', uid: 'a', generation },
    spec,
    operation,
    status: { sync, health: { status: health }, ...status },
  };
}

const until = (...health) => untilReached('web', { sync: false, operation: false, health });
const requestedBy = (value) => ({ sync: {}, info: [{ name: 'okra.mumo.co/request', value }] });
const running = { operation: {}, operationState: { phase: 'Running' } };

test('a wait for health fails on a turn to Degraded, and gives one that began so time to recover', () => {
  const judge = until('Healthy');

  expect(judge(app('Degraded')).state).toBe('waiting');
  expect(judge(app('Progressing')).state).toBe('waiting');
  expect(() => judge(app('Degraded'))).toThrow('has turned Degraded');
});

test('while a sync runs, Healthy is of the old version and does not count, but Suspended does', () => {
  expect(until('Healthy')(app('Healthy', running)).state).toBe('waiting');
  expect(until('Healthy', 'Suspended')(app('Suspended', running)).state).toBe('done');
});

test('a wait fails with the sync that it saw end, and not with one that had ended before', () => {
  const failed = app('Healthy', { operationState: { phase: 'Failed', message: 'a hook failed', operation: {} } });
  const judge = until('Healthy');

  expect(judge(app('Healthy', running)).state).toBe('waiting');
  expect(() => judge(failed)).toThrow('the sync ended as Failed: a hook failed');
  expect(until('Healthy')(failed).state).toBe('done');
});

test('a wait follows an automated sync that gives way to a newer commit', () => {
  const operation = { initiatedBy: { automated: true } };
  const syncOf = (revision, phase) => ({
    ...app('Healthy', {
      sync: { status: 'Synced', revision: 'new', comparedTo: spec },
      operationState: { phase, operation, syncResult: { source: spec.source, revision } },
    }),
    spec: { ...spec, syncPolicy: { automated: {} } },
  });

  const judge = until('Healthy');
  const versions = [syncOf('old', 'Running'), syncOf('old', 'Failed'), syncOf('new', 'Running')];

  expect(versions.map((version) => judge(version).state)).toEqual(['waiting', 'waiting', 'waiting']);
  expect(() => judge(syncOf('new', 'Failed'))).toThrow('ended as Failed');
});

test.each(['SyncError', 'InvalidSpecError'])('a %s fails a wait at once, but only in a fresh status', (type) => {
  const conditions = [{ type, message: 'why' }];
  const ofEarlierSpec = { ...app('Healthy', { conditions }), spec: { ...spec, destination: { name: 'other' } } };

  expect(() => until('Healthy')(app('Healthy', { conditions }))).toThrow(`${type}: why`);
  expect(until('Healthy')(ofEarlierSpec).state).toBe('waiting');
});

test('a wait for Degraded is not failed by the sync that this has failed', () => {
  const conditions = [{ type: 'SyncError', message: 'why' }];
  expect(until('Degraded')(app('Degraded', { conditions })).state).toBe('done');
});

test('a timeout during a sync says that the sync goes on', () => {
  const operation = requestedBy('ours');
  const syncing = app('Healthy', { operation, operationState: { phase: 'Running', operation } });

  expect(untilFinished(syncing)(syncing).lastWords).toContain('the sync goes on');
});

test("neither an earlier result nor a later one is taken for a request's own", () => {
  const result = (value) => ({ operationState: { phase: 'Succeeded', operation: requestedBy(value) } });
  const written = app('Healthy', { generation: 5, operation: requestedBy('ours'), ...result('earlier') });
  const judge = untilFinished(written);

  expect(judge(app('Healthy', { generation: 4, ...result('earlier') })).state).toBe('waiting');
  expect(judge(written).state).toBe('waiting');
  expect(judge(app('Healthy', { generation: 6, ...result('ours') })).state).toBe('done');
  expect(() => judge(app('Healthy', { generation: 7, ...result('later') }))).toThrow('replaced');
  expect(() => judge(undefined)).toThrow('deleted');
});
