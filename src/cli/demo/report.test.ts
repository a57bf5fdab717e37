import { expect, test } from 'vitest';
import { problemsWith, reportLines } from './report.ts';

function tally(served, failed = {}) {
  const sent = [...Object.values(served), ...Object.values(failed)].reduce((sum, count) => sum + count, 0);
  return { sent, served: new Map(Object.entries(served)), failed: new Map(Object.entries(failed)) };
}

const turn = (from, until) => ({ runs: { count: 3, from, until } });

/** The clusters of a good demo, with `changes` by name. */
function clusters(changes = {}) {
  const usual = { 'web-1a': turn(0, 10), 'web-1b': {}, 'web-2a': turn(11, Infinity), 'web-3a': {} };

  return Object.entries(usual).map(([cluster, facts]) => ({
    cluster,
    version: `${cluster[4]}.0.0`,
    hasCronJob: true,
    requests: { count: 50, early: 0 },
    ...facts,
    ...changes[cluster],
  }));
}

const success = {
  versions: { first: '1.0.0', good: '2.0.0', bad: '3.0.0' },
  goodSwap: tally({ '1.0.0': 70, '2.0.0': 30 }),
  badRelease: tally({ '2.0.0': 90, '3.0.0': 4 }, { 'HTTP 500 from 3.0.0': 6 }),
  afterRollback: tally({ '2.0.0': 200 }),
  blocked: ['3.0.0'],
  clusters: clusters(),
};

test('a clean swap followed by a rollback passes', () => {
  expect(problemsWith(success)).toEqual([]);
});

test.each([
  ['requests failed in the swap', { goodSwap: tally({ '1.0.0': 70, '2.0.0': 30 }, { 'other side closed': 1 }) }],
  ['did not both serve', { goodSwap: tally({ '1.0.0': 100 }) }],
  ['never answered with an error', { badRelease: tally({ '2.0.0': 100 }) }],
  ['did not answer', { badRelease: tally({}, { 'HTTP 500 from 3.0.0': 6, 'HTTP 502 from the load balancer': 1 }) }],
  ['not all requests returned', { afterRollback: tally({ '2.0.0': 199, '3.0.0': 1 }) }],
  ['not on the blocklist', { blocked: [] }],
])('the demo fails with "%s" when that is so', (problem, change) => {
  expect(problemsWith({ ...success, ...change })).toEqual([expect.stringContaining(problem)]);
});

test.each([
  ['requests reached web-2a before it was healthy', { 'web-2a': { requests: { count: 50, early: 1 } } }],
  ['requests reached web-3a before it was healthy', { 'web-3a': { requests: { count: 50, early: 1 } } }],
  ['no cron work ran at 1.0.0', { 'web-1a': { runs: undefined } }],
  ['no cron work ran at 2.0.0', { 'web-2a': { runs: undefined } }],
  ['the cron runs of web-1a and web-2a overlapped', { 'web-1a': turn(0, 12) }],
  ['the cron runs of web-1a and web-2a overlapped', { 'web-1a': turn(0, Infinity) }],
  ['the cron runs of web-1a and web-1b overlapped', { 'web-1b': turn(4, 5) }],
  ['3.0.0 ran cron work', { 'web-2a': turn(11, 20), 'web-3a': turn(21, 22) }],
  ['3.0.0 was never given the CronJob', { 'web-3a': { hasCronJob: false } }],
])('the demo fails with "%s" when the clusters show that', (problem, changes) => {
  expect(problemsWith({ ...success, clusters: clusters(changes) })).toEqual([problem]);
});

test('the report counts each cluster, and each part by version, and gives the cause of each failure', () => {
  expect(reportLines(success)).toEqual([
    'Cluster                 version   requests  too early  cron runs',
    'web-1a                    1.0.0         50          0          3',
    'web-1b                    1.0.0         50          0          0',
    'web-2a                    2.0.0         50          0          3',
    'web-3a                    3.0.0         50          0          0',
    '',
    'Requests                   sent   by 1.0.0   by 2.0.0   by 3.0.0     failed',
    'Swap to 2.0.0               100         70         30          0          0',
    'Bad release 3.0.0           100          0         90          4          6',
    'After the rollback          200          0        200          0          0',
    '',
    'Bad release 3.0.0: 6 × HTTP 500 from 3.0.0',
    'Blocked: 3.0.0',
  ]);
});
