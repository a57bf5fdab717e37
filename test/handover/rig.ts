// The Handover controller in a control namespace of its own, and the few things that its tests do to it.

import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import { secretKind } from '../../src/api/core.ts';
import { handoverKind } from '../../src/api/handover.ts';
import { typeOf } from '../../src/api/kind.ts';
import { systemClock } from '../../src/base/clock.ts';
import { handoverController } from '../../src/controllers/handover/controller.ts';
import { ClusterAccess } from '../../src/runtime/clusters/access.ts';
import { awsAccess, base64, clusterSecret } from '../discovery/rig.ts';
import { connectionTo, startControllers } from '../support/controllers.ts';
import { freshNamespace, managementCluster } from '../support/servers.ts';

const ACTIVE = 'active.okra.mumo.co/web';
const ACTIVE_ONLY = { 'okra.mumo.co/active-only': 'web' };

export const POD_SPEC = { containers: [{ name: 'main', image: 'work' }], restartPolicy: 'Never' };

export function cronJob(name, suspend, labels = ACTIVE_ONLY) {
  const spec = { schedule: '0 0 1 1 *', suspend, jobTemplate: { spec: { template: { spec: POD_SPEC } } } };
  return { apiVersion: 'batch/v1', kind: 'CronJob', metadata: { name, namespace: 'default', labels }, spec };
}

/** A server that `hangs` on every connection, or else drops it. */
export async function deadCluster({ hangs = false } = {}) {
  const sockets = [];
  const server = createServer((socket) =>
    hangs ? sockets.push(socket.on('error', () => undefined)) : socket.destroy(),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');

  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });

  return { url: `https://127.0.0.1:${server.address().port}`, connections: () => sockets.length };
}

export async function startHandovers({ controlNamespace = undefined } = {}) {
  const namespace = await freshNamespace();
  const home = connectionTo(await managementCluster());
  const policy = { controlNamespace: controlNamespace ?? namespace, allowExec: [] };
  const clusters = new ClusterAccess({ aws: awsAccess(), clock: systemClock, home, ...policy });

  const start = async () => {
    const started = await startControllers([handoverController({ ...policy, syncPeriodMs: 1, clusters })], {
      namespace,
    });
    onTestFinished(started.stop);
    return started;
  };

  let running = await start();
  const { client } = running;
  const get = (name = 'web') => client.get(handoverKind, { name, namespace });

  return {
    namespace,
    client,
    get,
    writes: () => running.writes,
    stop: () => running.stop(),
    start: async () => void (running = await start()),

    register(name, { url, ca = '', token = 'none' }, options = {}) {
      const config = { bearerToken: token, tlsClientConfig: { caData: base64(ca) } };
      return client.create(secretKind, clusterSecret(name, url, config, { namespace, ...options }));
    },
    label: (name, value) =>
      client.patch(secretKind, { name, namespace }, { metadata: { labels: { [ACTIVE]: value } } }),

    async active() {
      const { items } = await client.list(secretKind, { namespace, selector: { matchLabels: { [ACTIVE]: 'true' } } });
      return items.map(({ metadata }) => metadata.name);
    },

    want: (clusters, eligible, name = 'web') =>
      client.apply(handoverKind, {
        ...typeOf(handoverKind),
        metadata: { name, namespace },
        spec: { clusters, eligible },
      }),

    until: (status, name = 'web') =>
      expect
        .poll(async () => {
          const handover = await get(name);
          return handover?.status?.observedGeneration === handover?.metadata.generation ? handover?.status : undefined;
        })
        .toMatchObject(status),
  };
}
