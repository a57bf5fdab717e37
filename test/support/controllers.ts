// Runs controllers in the test's own process, against the shared API server, confined to one namespace.

import { expect } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { LOG_LEVELS } from '../../src/base/log-levels.ts';
import { createLog } from '../../src/base/log.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import type { Connection } from '../../src/clients/kube/connection.ts';
import { bearer, fixedCredentials } from '../../src/clients/kube/credentials.ts';
import type { Controller } from '../../src/runtime/controller.ts';
import { Runtime, type RuntimeOptions } from '../../src/runtime/runtime.ts';
import { managementCluster } from './servers.ts';

/** The administrator's connection to a cluster of servers.ts. */
export function connectionTo({ url, ca, token }: { url: string; ca: string; token: string }): Connection {
  return { server: url, tls: { ca }, credentials: fixedCredentials({ authorization: bearer(token) }) };
}

/** Silent, unless OKRA_TEST_LOG names a level. */
function testLog() {
  return createLog(LOG_LEVELS.find((level) => level === process.env.OKRA_TEST_LOG) ?? 'silent');
}

interface Options extends Partial<Pick<RuntimeOptions, 'log' | 'ownership'>> {
  namespace: string;
  /** Default: the shared management cluster. */
  connection?: Connection;
}

/** Resolves when their caches have filled. */
export async function startControllers(controllers: Controller[], { namespace, ...options }: Options) {
  const connection = options.connection ?? connectionTo(await managementCluster());
  const client = new KubeClient(connection);
  const theirs = new KubeClient(connection);
  const writes = recordWrites(theirs);

  const runtime = new Runtime(controllers, {
    client: theirs,
    clock: systemClock,
    log: testLog(),
    namespaces: [namespace],
    ...options,
  });
  await expect.poll(() => runtime.problems()).toEqual([]);

  return {
    runtime,
    /** For the test's own reads and writes. It outlives `stop`. */
    client,
    /** Every write that the controllers have sent, Events included. */
    writes,
    async stop() {
      await runtime.stop();
      await theirs.close();
    },
  };
}

function recordWrites(client: KubeClient) {
  const writes: { verb: string; kind: string; name: string }[] = [];

  for (const method of ['create', 'apply', 'patch', 'setStatus', 'remove']) {
    const send = client[method].bind(client);

    client[method] = (kind, target, ...rest) => {
      const verb = method === 'remove' ? 'delete' : method;
      writes.push({ verb, kind: kind.kind, name: (target.metadata ?? target).name });
      return send(kind, target, ...rest);
    };
  }

  return writes;
}
