import { expect, test } from 'vitest';
import { standingOf } from './standing.ts';

const cell = (status, metadata = {}) => ({
  metadata: { name: 'web', generation: 2, ...metadata },
  status: { observedGeneration: 2, stableVersion: '1.0.0', desiredVersion: '1.0.0', ...status },
});

const asking = { annotations: { 'okra.mumo.co/request': JSON.stringify({ id: 'new', action: 'retry' }) } };
const retrying = { conditions: [{ type: 'Reconciling', status: 'True' }] };
const failedV2 = { phase: 'Degraded', canaryVersion: '2.0.0' };
const superseded = { history: [{ version: '2.0.0', result: 'Superseded', message: '3.0.0 appeared' }] };

test.each([
  ['a Healthy Cell', 'healthy', cell({ phase: 'Healthy' })],
  ['a Cell that waits for a person', 'pending', cell({ phase: 'Paused' })],
  ['a Degraded Cell', 'failed', cell({ phase: 'Degraded' })],
  ['a Degraded Cell that is still retrying', 'pending', cell({ phase: 'Degraded', ...retrying })],
  ['health from before the latest spec', 'pending', cell({ phase: 'Healthy', observedGeneration: 1 })],
  ['a failure from before the latest spec', 'pending', cell({ phase: 'Degraded', observedGeneration: 1 })],
  ['a status that names no generation', 'pending', cell({ phase: 'Healthy', observedGeneration: undefined })],
  ['a failure from before a request', 'pending', cell({ phase: 'Degraded', lastRequest: { id: 'old' } }, asking)],
  ['a failure after a request', 'failed', cell({ phase: 'Degraded', lastRequest: { id: 'new' } }, asking)],
  ['a Cell that is being deleted', 'failed', cell({ phase: 'Healthy' }, { deletionTimestamp: '2025-01-15T00:00:00Z' })],
])('%s counts as %s', (_name, outcome, subject) => {
  expect(standingOf(subject).outcome).toBe(outcome);
});

test.each([
  ['1.0.0', 'it is stable', 'healthy', cell({ phase: 'Healthy' })],
  ['2.0.0', 'the Cell is Healthy on an older one', 'pending', cell({ phase: 'Healthy' })],
  ['2.0.0', 'it failed', 'failed', cell(failedV2)],
  ['3.0.0', 'an earlier one failed', 'pending', cell(failedV2)],
  ['2.0.0', 'it was superseded', 'failed', cell({ phase: 'Progressing', desiredVersion: '3.0.0', ...superseded })],
  ['2.0.0', 'it is tried again', 'pending', cell({ phase: 'Progressing', desiredVersion: '2.0.0', ...superseded })],
])('for version %s, when %s, the outcome is %s', (version, _name, outcome, subject) => {
  expect(standingOf(subject, version).outcome).toBe(outcome);
});
