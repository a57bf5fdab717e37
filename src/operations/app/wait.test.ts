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
