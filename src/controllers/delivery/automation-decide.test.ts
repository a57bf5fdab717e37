import { expect, test } from 'vitest';
import { decideAutomation } from './automation-decide.ts';

const NOW = Date.parse('2030-01-01T00:00:00Z');
const SOURCE = { repoURL: 'https://git.example.com/shop.git', path: 'web' };
const REF = { group: '', kind: 'ConfigMap', namespace: 'web', name: 'settings' };
const DRIFTED = { items: [{ ref: REF, inSync: false }], others: [] };
const FROZEN = { message: 'frozen: the sale', until: NOW + 5000 };

const synced = (revision, operation = {}, phase = 'Succeeded') => ({
  operation: { sync: {}, ...operation },
  phase,
  startedAt: '2029-01-01T00:00:00Z',
  syncResult: { source: SOURCE, revision },
});

/** Revision `a` was synced, `b` is waiting, and the cluster is as neither says. */
function decide({ last = synced('a'), revision = 'b', policy = {}, ...more } = {}) {
  const app = {
    metadata: { name: 'web' },
    spec: { source: SOURCE, syncPolicy: { automated: { selfHeal: true, prune: true }, ...policy } },
    status: { operationState: last, history: [{ source: SOURCE, revision: 'a' }] },
  };
  const target = { sources: [SOURCE], revisions: [revision], rendering: { objects: [] } };

  return decideAutomation(
    { app, target, snapshot: DRIFTED, settled: DRIFTED, destination: 'here', frozen: FROZEN, ...more },
    NOW,
  );
}

test('under a freeze, self-heal names the source and revision that were last synced, and prunes nothing', () => {
  const { operation, finding, wakeAt } = decide();

  expect(operation.sync).toEqual({
    source: SOURCE,
    revision: 'a',
    resources: [REF],
    syncOptions: [],
    autoHealAttemptsCount: 1,
  });
  expect(finding).toEqual({ type: 'FreezeWarning', message: 'the automated sync to b waits: frozen: the sale' });
  expect(wakeAt).toBe(FROZEN.until);
});

test('a freeze with nothing waiting is not mentioned', () => {
  expect(decide({ revision: 'a' })).toEqual({
    operation: expect.objectContaining({ initiatedBy: { automated: true } }),
  });
});

test('without self-heal, drift or an open window, nothing starts', () => {
  expect(decide({ policy: { automated: {} } }).operation).toBeUndefined();
  expect(decide({ settled: { items: [{ ref: REF, inSync: true }] } }).operation).toBeUndefined();
  expect(decide({ windowObjection: 'the window is closed' }).operation).toBeUndefined();
});

test.each([
  ['failed', { last: synced('c', {}, 'Failed') }],
  ['was of local files', { last: synced('', { sync: { manifests: [] } }) }],
  ['took only some resources to the new revision', { last: synced('b', { sync: { resources: [REF] } }) }],
  ['went elsewhere', { last: synced('b', { info: [{ name: 'okra.mumo.co/destination', value: 'there' }] }) }],
])('self-heal neither finishes nor undoes a sync that %s, and says so', (_, circumstances) => {
  const { operation, finding } = decide(circumstances);

  expect(operation).toBeUndefined();
  expect(finding.message).toContain('self-heal waits');
});

test("a heal does not bring the namespace's new metadata with it", () => {
  const policy = { syncOptions: ['CreateNamespace=true', 'Validate=false'], managedNamespaceMetadata: { labels: {} } };
  expect(decide({ revision: 'a', policy }).operation.sync.syncOptions).toEqual(['Validate=false']);
});
