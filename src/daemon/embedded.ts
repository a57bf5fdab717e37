// `okrad --embedded`: gives the daemon a management cluster of its own, for as long as it runs.

import { once } from 'node:events';
import type { Log } from '../base/log.ts';
import { KubeClient } from '../clients/kube/client.ts';
import { loadKubeconfig } from '../clients/kube/kubeconfig.ts';
import type { ClusterAdmin } from '../clients/local/admin.ts';
import { startEmbeddedCluster } from '../clients/local/embedded/cluster.ts';
import { Supervisor } from '../clients/local/supervisor.ts';
import { installCrds } from '../operations/install.ts';

export interface EmbeddedOptions {
  directory: string;
  /** Created if they are missing. */
  namespaces: string[];
  log: Log;
  signal: AbortSignal;
}

/** `work` must end when its signal aborts. If that was because a server ended, this then rejects. */
export async function withEmbeddedCluster(
  options: EmbeddedOptions,
  work: (kubeconfig: string, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const supervisor = new Supervisor();
  const ending = AbortSignal.any([options.signal, supervisor.crashed]);

  try {
    const kubeconfig = await Promise.race([start(supervisor, options), once(ending, 'abort').then(() => undefined)]);
    if (kubeconfig !== undefined) await work(kubeconfig, ending);

    supervisor.crashed.throwIfAborted();
  } finally {
    await supervisor.stop();
  }
}

async function start(supervisor: Supervisor, { directory, namespaces, log }: EmbeddedOptions): Promise<string> {
  const cluster = await startEmbeddedCluster(supervisor, directory, (message) => log.info(message));
  const { kubeconfig } = cluster.admin;

  const client = new KubeClient((await loadKubeconfig({ kubeconfig })).connection);
  supervisor.defer(() => client.close());

  await installCrds(client);
  for (const name of namespaces) await createNamespace(cluster.admin, name);
  await cluster.startCollector();

  log.info({ kubeconfig }, 'the embedded cluster is up');
  return kubeconfig;
}

async function createNamespace(admin: ClusterAdmin, name: string): Promise<void> {
  const { status, body } = await admin.request('POST', '/api/v1/namespaces', { metadata: { name } });
  if (status !== 201 && status !== 409) throw new Error(`cannot create namespace ${name}: ${JSON.stringify(body)}`);
}
