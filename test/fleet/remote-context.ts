// What a generator is given, with its Secrets and ConfigMaps in a new namespace of the real API server.

import { randomUUID } from 'node:crypto';
import { afterAll } from 'vitest';
import { configMapKind, secretData, secretKind } from '../../src/api/core.ts';
import { systemClock } from '../../src/base/clock.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { connectionTo } from '../support/controllers.ts';
import { freshNamespace, managementCluster } from '../support/servers.ts';

export async function remoteContext() {
  const namespace = await freshNamespace();
  const live = new KubeClient(connectionTo(await managementCluster()));
  afterAll(() => live.close());

  const create = async (kind, data, name = randomUUID()) => {
    await live.create(kind, { apiVersion: 'v1', kind: kind.kind, metadata: { name, namespace }, data });
    return name;
  };

  const set = { apiVersion: 'argoproj.io/v1alpha1', kind: 'ApplicationSet', metadata: { name: 'previews', namespace } };
  const secret = (texts, name?) => create(secretKind, secretData(texts), name);

  return {
    namespace,
    context: { set, goTemplate: true, live, clock: systemClock, signal: new AbortController().signal },
    secret,
    configMap: (data) => create(configMapKind, data),
    tokenRef: async (token) => ({ secretName: await secret({ token }), key: 'token' }),
  };
}
