import { expect, test } from 'vitest';
import { stalenessOf } from './freshness.ts';

const source = { repoURL: 'https://git.example.com/shop.git', path: 'web' };
const destination = { name: 'web-2a' };

function reasonFor({ spec = {}, comparedTo = {}, status = {}, ...rest }) {
  return stalenessOf({
    metadata: { name: 'web' },
    spec: { project: 'default', source, destination, ...spec },
    status: { sync: { status: 'Synced', comparedTo: { source, destination, ...comparedTo } }, ...status },
    ...rest,
  })?.reason;
}

const helm = (fields) => ({ source: { ...source, helm: fields } });

test.each([
  ['nothing has changed', {}],
  ['only the sync policy has changed', { spec: { syncPolicy: { automated: {} } } }],
  ['Argo CD left empty fields out', { spec: { ...helm({ skipCrds: false, valueFiles: [] }), ignoreDifferences: [] } }],
  [
    'Argo CD added an empty source',
    { spec: { source: undefined, sources: [source] }, comparedTo: { source: { repoURL: '' }, sources: [source] } },
  ],
  ['a sync has ended', { status: { operationState: { phase: 'Failed' } } }],
])('a status is fresh when %s', (_title, app) => {
  expect(reasonFor(app)).toBeUndefined();
});

test.each([
  ['there is none', { status: { sync: undefined } }, 'Unanswered'],
  ['the revision has changed', { spec: { source: { ...source, targetRevision: 'v2' } } }, 'Unanswered'],
  ['the cluster has changed', { spec: { destination: { name: 'web-2b' } } }, 'Unanswered'],
  ['a Helm value has become false', { spec: helm({ valuesObject: { tls: false } }) }, 'Unanswered'],
  ['a refresh is pending', { metadata: { annotations: { 'argocd.argoproj.io/refresh': 'hard' } } }, 'Unanswered'],
  ['a sync has not begun', { operation: { sync: {} } }, 'Unanswered'],
  ['a sync runs', { operation: { sync: {} }, status: { operationState: { phase: 'Running' } } }, 'Syncing'],
  ['the Application is being deleted', { metadata: { deletionTimestamp: '2030-01-01T00:00:00Z' } }, 'Deleting'],
])('a status is stale when %s', (_title, app, reason) => {
  expect(reasonFor(app)).toBe(reason);
});
