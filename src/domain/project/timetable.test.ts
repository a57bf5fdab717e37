import { expect, test } from 'vitest';
import { appOf, clusterOf, opened } from '../../../test/project/objects.ts';
import { readSchedule } from './schedule.ts';

const window = (kind, schedule, duration, more = {}) => ({ kind, schedule, duration, applications: ['*'], ...more });

function objectionAt(syncWindows, now, { manual = false, startedAt } = {}) {
  const sync = { manual, now: Date.parse(now), startedAt: startedAt && Date.parse(startedAt) };
  return opened({ syncWindows }).windowObjection(appOf(), clusterOf(), sync);
}

function starts(text, zone, after, count) {
  const next = readSchedule(text, zone).value;
  let time = Date.parse(after);

  return Array.from({ length: count }, () => new Date((time = next(time))).toISOString().slice(5, 16));
}

test('an objection says when syncs may start, in the same words from minute to minute', () => {
  const windows = [window('deny', '* 22 * * *', '2h', { timeZone: 'Europe/Berlin' })];
  const times = ['21:00:00', '21:01:30', '22:15:00', '23:58:59'];

  expect(new Set(times.map((time) => objectionAt(windows, `2030-01-15T${time}Z`)))).toEqual(
    new Set([
      'AppProject team allows no sync during its deny window "* 22 * * *" in Europe/Berlin for 2h; syncs may start again at 2030-01-15T23:59:00Z; to sync sooner, set manualSync on the window and sync by hand',
    ]),
  );
  expect(objectionAt(windows, '2030-01-15T23:59:00Z')).toBeUndefined();
});

test('the opening is the first moment that every window agrees to', () => {
  const windows = [window('allow', '0 9 * * mon-fri', '8h'), window('deny', '0 0 * * 1', '34h')];

  expect(objectionAt(windows, '2030-01-12T12:00:00Z')).toMatch(
    /only during its allow window.* at 2030-01-15T10:00:00Z/,
  );
});

test('a window that never ends promises nothing', () => {
  const windows = [window('deny', '* * * * *', '1h', { manualSync: true, timeZone: 'Asia/Tokyo' })];

  expect(objectionAt(windows, '2030-01-15T12:00:00Z')).toContain(
    'no opening is in sight; a manual sync is allowed now',
  );
  expect(objectionAt(windows, '2030-01-15T12:00:00Z', { manual: true })).toBeUndefined();
});

test('only with syncOverrun may a sync that began in time go on', () => {
  const at = (more, startedAt) =>
    objectionAt([window('deny', '0 12 * * *', '1h', more)], '2030-01-15T12:10:00Z', { startedAt });

  expect(at({ syncOverrun: true }, '2030-01-15T11:59:00Z')).toBeUndefined();
  expect(at({ syncOverrun: true }, '2030-01-15T12:01:00Z')).toBeDefined();
  expect(at({}, '2030-01-15T11:59:00Z')).toBeDefined();
});

test('a window applies by any list or by all, and to a cluster under either of its names', () => {
  const applies = (more) =>
    objectionAt([window('deny', '* * * * *', '1h', more)], '2030-01-15T12:00:00Z') !== undefined;

  expect(applies({ applications: ['api'], clusters: ['blue'] })).toBe(true);
  expect(applies({ applications: ['api'], clusters: ['blue'], andOperator: true })).toBe(false);
  expect(applies({ namespaces: ['web'], clusters: ['https://blue.*'], andOperator: true })).toBe(true);
});

test.each([
  ['10/20 3 ? * *', ['01-01T03:10', '01-01T03:30', '01-01T03:50']],
  ['0 0 2 * sat', ['01-02T00:00', '01-05T00:00', '01-12T00:00']],
  ['0 0 */1 FEB 6', ['02-02T00:00', '02-09T00:00', '02-16T00:00']],
  ['CRON_TZ=Asia/Kolkata 0 9 * * *', ['01-01T03:30', '01-02T03:30', '01-03T03:30']],
])('%s is read as Argo CD reads it', (text, expected) => {
  expect(starts(text, 'UTC', '2030-01-01T00:00:00Z', 3)).toEqual(expected);
});

test.each(['@daily', '0 0 0 * * *', '0 0 L * *', '0 0 * * 7', '5-1 * * * *', '*/0 * * * *'])(
  '%s is refused',
  (text) => {
    expect(readSchedule(text, 'UTC').ok).toBe(false);
  },
);

test('a change of clocks loses no window', () => {
  const berlin = (text, after) => starts(text, 'Europe/Berlin', after, 3);

  expect(berlin('30 2 * * *', '2030-03-30T00:00:00Z')).toEqual(['03-30T01:30', '03-31T01:00', '04-01T00:30']);
  expect(berlin('30 2 * * *', '2030-10-26T12:00:00Z')).toEqual(['10-27T00:30', '10-27T01:30', '10-28T01:30']);
  expect(berlin('0 9 1 1,7 *', '2030-01-02T00:00:00Z')).toEqual(['07-01T07:00', '01-01T08:00', '07-01T07:00']);
});
