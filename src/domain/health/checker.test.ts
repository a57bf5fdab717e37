import { afterAll, describe, expect, test, vi } from 'vitest';
import { Scripts } from '../../lang/scripts/scripts.ts';
import { HealthChecker } from './checker.ts';

const KEY = 'resource.customizations.health.example.com_Widget';
const OPEN_LIBS = 'resource.customizations.useOpenLibs.example.com_Widget';
const OLDER = 'resource.customizations';

const scripts = new Scripts({ scriptMs: 20_000 });
const checker = new HealthChecker(scripts);
afterAll(() => scripts.close());

const widget = (status = {}, metadata = {}) => ({
  apiVersion: 'example.com/v1',
  kind: 'Widget',
  metadata: { name: 'web', generation: 5, ...metadata },
  status,
});
const service = { apiVersion: 'v1', kind: 'Service', metadata: { name: 'web' } };
const ready = (observedGeneration) => ({ conditions: [{ type: 'Ready', status: 'True', observedGeneration }] });

const saying = (message) => `return { status = "Healthy", message = "${message}" }`;
const older = (checks) => JSON.stringify(Object.fromEntries(checks.map((key) => [key, { 'health.lua': saying(key) }])));
const statusOf = async (live, settings = {}) => (await checker.check(live, settings))?.status;
const messageOf = async (live, settings) => (await checker.check(live, settings))?.message;

describe('a Lua check', () => {
  test('is given the object, and replaces the built-in check', async () => {
    const settings = { [`${OLDER}.health.Service`]: 'return { status = "Degraded", message = obj.metadata.name }' };

    expect(await checker.check(service, settings)).toEqual({ status: 'Degraded', message: 'web' });
    expect(await statusOf(widget(ready()), settings)).toBe('Healthy');
  });

  test('is chosen by its own key, then by its name in the older key, then by the narrowest pattern', async () => {
    const all = older(['*/*', '*.com/*', 'example.com/Widget', 'example.com/W*', 'example.org/Widget*']);

    expect(await messageOf(widget(), { [KEY]: saying('own'), [OLDER]: all })).toBe('own');
    expect(await messageOf(widget(), { [OLDER]: all })).toBe('example.com/Widget');
    expect(await messageOf(widget(), { [OLDER]: older(['*/*', '*.com/*', 'example.org/*']) })).toBe('*.com/*');
    expect(await messageOf(widget(), { [`${OLDER}.health.all`]: saying('all') })).toBe('all');
    expect(await checker.check(service, { [OLDER]: all })).toEqual({ status: 'Healthy' });
  });

  test('has open libraries only when either form of the settings says so', async () => {
    const script = 'return { status = string.sub("Healthy!", 1, -2) }';
    const entry = { 'health.lua': script, 'health.lua.useOpenLibs': true };

    expect(await statusOf(widget(), { [KEY]: script, [OPEN_LIBS]: 'true' })).toBe('Healthy');
    expect(await statusOf(widget(), { [OLDER]: JSON.stringify({ '*/Widget': entry }) })).toBe('Healthy');
    expect(await statusOf(widget(), { [KEY]: script, [OPEN_LIBS]: 'false' })).toBe('Unknown');
  });

  test.each(['return nil', 'return {}'])('takes health away with %s', async (script) => {
    expect(await checker.check(widget(ready()), { [KEY]: script })).toBeUndefined();
  });

  test.each([
    [{ [KEY]: 'return obj.spec.size' }, `${KEY}: line 1: attempt to index`],
    [{ [KEY]: 'return { status = "Fine" }' }, `${KEY}: its result is wrong: status: must be one of Healthy`],
    [{ [KEY]: 'return "Healthy"' }, `${KEY}: its result is wrong: must be a table`],
    [{ [KEY]: saying(''), [OPEN_LIBS]: 'maybe' }, `${OPEN_LIBS}: write true or false`],
    [{ [OLDER]: '"*/*": { health.lua: "oops" }' }, `${OLDER}, entry */*: line 1`],
    [{ [OLDER]: 'a: [' }, `${OLDER}: line`],
    [{ [OLDER]: 'a: { health.lua: 1 }' }, `${OLDER}: a.health.lua`],
  ])('gives Unknown and names its key with %j', async (settings, words) => {
    expect(await checker.check(widget(), settings)).toEqual({
      status: 'Unknown',
      message: expect.stringContaining(`argocd-cm ${words}`),
    });
  });

  test('under its own key survives a mistake in the older key, and so do kinds that have no health', async () => {
    const configMap = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'web' } };

    expect(await statusOf(widget(), { [KEY]: saying(''), [OLDER]: 'a: [' })).toBe('Healthy');
    expect(await statusOf(configMap, { [OLDER]: 'a: [' })).toBeUndefined();
  });
});

describe.each([
  ['standard conditions', {}],
  ['Lua', { [KEY]: saying('') }],
])('with %s', (_, settings) => {
  test.each([
    ['Healthy', { ...ready(), observedGeneration: 5 }],
    ['Progressing', { ...ready(), observedGeneration: 4 }],
    ['Progressing', { ...ready(), observedGeneration: '4' }],
    ['Progressing', { ...ready(4), observedGeneration: 5 }],
    ['Healthy', ready(0)],
    ['Healthy', { conditions: [...ready(5).conditions, { type: 'Other', observedGeneration: 1 }] }],
  ])('generation 5 is %s with the status %j', async (expected, status) => {
    expect(await statusOf(widget(status), settings)).toBe(expected);
  });

  test.each([
    ['Healthy', 4, '02', undefined],
    ['Healthy', 2, '00', undefined],
    ['Progressing', 3, '02', undefined],
    ['Progressing', 4, '00', 'status'],
  ])('it is %s having seen %i, with its spec of second %s and subresource %s', async (expected, seen, second, via) => {
    const managedFields = [
      { time: `2025-01-01T00:00:${second}Z`, fieldsV1: { 'f:spec': {} } },
      { time: '2025-01-01T00:00:01Z', fieldsV1: { 'f:status': {} }, subresource: via },
    ];

    expect(await statusOf(widget(ready(seen), { managedFields }), settings)).toBe(expected);
  });

  test('an object that is being deleted is Progressing, unless it is held as a hook', async () => {
    const deleted = (finalizer) => widget(ready(4), { deletionTimestamp: 'now', finalizers: [finalizer] });

    expect(await checker.check(deleted('example.com/drain'), settings)).toEqual({
      status: 'Progressing',
      message: 'it is being deleted, and waits for example.com/drain',
    });
    expect(await statusOf(deleted('argocd.argoproj.io/hook-finalizer'), settings)).toBe('Healthy');
  });
});

describe('a result', () => {
  const healthy = { ok: true, value: { status: 'Healthy' } };

  test('is remembered until the object or the settings change', async () => {
    const lua = vi.fn().mockResolvedValue(healthy);
    const counting = new HealthChecker({ lua });
    const [live, settings] = [widget(), { [KEY]: saying('') }];

    await Promise.all([counting.check(live, settings), counting.check(live, settings)]);
    await counting.check(live, settings);
    expect(lua).toHaveBeenCalledTimes(1);

    await counting.check(widget(), settings);
    await counting.check(live, { ...settings });
    expect(lua).toHaveBeenCalledTimes(3);
  });

  test.each([
    ['overran', saying(''), { ok: false, problem: 'too slow', transient: true }],
    ['reads the clock', 'return os.time()', { ok: true, value: { status: 'Degraded' } }],
  ])('is not remembered if the script %s', async (_, script, first) => {
    const forgetful = new HealthChecker({ lua: vi.fn().mockResolvedValueOnce(first).mockResolvedValue(healthy) });
    const [live, settings] = [widget(), { [KEY]: script }];

    expect(await forgetful.check(live, settings)).not.toEqual(healthy.value);
    expect(await forgetful.check(live, settings)).toEqual(healthy.value);
  });
});
