import { expect, test } from 'vitest';
import { readyVersions } from './endpoints.ts';

const SERVICE = { spec: { selector: { app: 'web' } } };

const pod = (image, { ready = 'True', ...metadata } = {}) => ({
  metadata: { labels: { app: 'web' }, ...metadata },
  spec: { containers: [{ image }] },
  status: { conditions: [{ type: 'Ready', status: ready }] },
});

test('only the ready Pods that the Service selects answer', () => {
  const pods = [
    pod('web:1'),
    pod('web:2', { ready: 'False' }),
    pod('web:3', { labels: { app: 'other' } }),
    pod('web:4', { deletionTimestamp: '2030-01-01T00:00:00Z' }),
  ];

  expect(readyVersions(SERVICE, pods)).toEqual(['1']);
  expect(readyVersions({ spec: {} }, pods)).toEqual([]);
  expect(readyVersions(undefined, pods)).toEqual([]);
});

test.each([
  ['registry.example.com:5000/web:2.0.0-rc.1', '2.0.0-rc.1'],
  ['web:2.0.0@sha256:0123', '2.0.0'],
  ['registry.example.com:5000/web', 'latest'],
])('a Pod of %s answers as %s', (image, version) => {
  expect(readyVersions(SERVICE, [pod(image)])).toEqual([version]);
});
