import { expect, test } from 'vitest';
import { handedOverLine, heldLine, shiftedLine } from './stages.ts';

const cluster = (name, facts = {}) => ({ cluster: name, requests: { count: 0, early: 0 }, ...facts });

test('the hold is told once every new cluster is healthy, with the requests that came before', () => {
  const healthy = cluster('a', { readyAt: 1000, healthyAt: 4500, requests: { count: 9, early: 2 } });

  expect(heldLine([healthy, cluster('b', { readyAt: 1000 })])).toBeUndefined();
  expect(heldLine([healthy, cluster('b', { readyAt: 1000, healthyAt: 2000 })])).toMatch(/3\.5 s after .*then: 2$/);
});

test('the shift is told once requests reach every new cluster, and have left the old ones alone for a while', () => {
  const lastAt = (name, time) => cluster(name, { requests: { lastAt: time } });
  const old = [lastAt('a', 1000), lastAt('b', 5000)];

  expect(shiftedLine(old, [lastAt('c', 5500), lastAt('d', 5500)])).toBeUndefined();
  expect(shiftedLine(old, [lastAt('c', 7000), cluster('d')])).toBeUndefined();
  expect(shiftedLine(old, [lastAt('c', 7000), lastAt('d', 7000)])).toContain('reach c and d, and no longer a and b');
});

test('the handover is told once a new cluster has a run, and says so if that began too soon', () => {
  const old = (until) => [cluster('a', { runs: { count: 7, from: 0, until } }), cluster('b')];
  const fresh = [cluster('c'), cluster('d', { runs: { count: 1, from: 3000, until: Infinity } })];

  expect(handedOverLine(old(1000), [cluster('c')])).toBeUndefined();
  expect(handedOverLine(old(1000), fresh)).toContain('d began its first cron run 2.0 s after a ended the last of 7');
  expect(handedOverLine(old(Infinity), fresh)).toContain('run before a ended');
});
