// Turns okrad's flags into a running daemon.

import { createLog } from '../base/log.ts';
import { loadKubeconfig } from '../clients/kube/kubeconfig.ts';
import { runDaemon } from '../daemon/daemon.ts';
import type { DaemonFlags } from './daemon.ts';

export async function serve(flags: DaemonFlags, signal: AbortSignal): Promise<void> {
  const { connection, namespace: ownNamespace } = await loadKubeconfig(flags);
  const election = {
    namespace: flags.leaderElectionNamespace ?? ownNamespace,
    leaseSeconds: flags.leaderElectionLeaseDuration,
  };

  await runDaemon({
    connection,
    namespace: flags.namespace,
    controlNamespace: flags.controlNamespace,
    syncPeriodMs: flags.syncPeriod,
    analysis: flags.analysis,
    allowExec: flags.allowExec ?? [],
    awsNamespaces: flags.awsNamespaces,
    metricsAddress: flags.metricsAddr === 'off' ? undefined : flags.metricsAddr,
    election: flags.enableLeaderElection ? election : undefined,
    log: createLog(flags.logLevel),
    signal,
  });
}
