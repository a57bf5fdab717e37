// Another writer gets in between the read and the write of a request.

import { expect, test } from 'vitest';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { loadKubeconfig } from '../../src/clients/kube/kubeconfig.ts';
import { sendRequest } from '../../src/operations/cell/request.ts';
import { freshCell, PAUSED } from './cells.ts';

async function promoteAfter(cell, interference) {
  const { connection } = await loadKubeconfig({ kubeconfig: cell.cluster.kubeconfig });
  let interfered;

  class Overtaken extends KubeClient {
    async patch(kind, target, changes) {
      await (interfered ??= interference());
      return super.patch(kind, target, changes);
    }
  }

  return sendRequest(new Overtaken(connection), { name: 'web', namespace: cell.namespace }, { action: 'promote' });
}

test('a request still names the version and step that were seen when the Cell has moved on', async () => {
  const cell = await freshCell(PAUSED);

  await promoteAfter(cell, () => cell.report({ canaryVersion: '3.0.0', currentStepIndex: 0 }));

  expect(await cell.request()).toMatchObject({ action: 'promote', version: '2.0.0', step: 1 });
});

test("someone else's request is not overwritten", async () => {
  const cell = await freshCell(PAUSED);
  const annotations = { 'okra.mumo.co/request': JSON.stringify({ id: 'theirs', action: 'abort' }) };

  await expect(promoteAfter(cell, () => cell.patch({ metadata: { annotations } }))).rejects.toThrow('request to abort');

  expect(await cell.request()).toMatchObject({ id: 'theirs' });
});
