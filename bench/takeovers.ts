// Takes the leader from two replicas of okrad again and again.

import { sleep, systemClock } from '../src/base/clock.ts';
import { startOkrad, until, withCluster } from './cluster.ts';

const CELLS = '/apis/okra.mumo.co/v1alpha1/namespaces/default/cells';
const RENEWAL_MS = 2000;

/** Resolves to the time from each signal until the other replica has reconciled a Cell that is created after it. */
export function timeTakeovers(signal: NodeJS.Signals, rounds: number): Promise<number[]> {
  return withCluster(async (cluster, supervisor) => {
    const start = () => startOkrad(supervisor, cluster, ['--enable-leader-election', '--metrics-addr=0']);
    const samples = [];

    let leader = start();
    await until('a leader', () => leader.log.includes('"leading"'));

    for (let round = 0; round < rounds; round++) {
      const standby = start();
      await until('a standby', () => standby.log.includes('"standing by"'));

      // The signal may come at any point between two renewals.
      await sleep(systemClock, RENEWAL_MS * (1 + Math.random()));

      const startedAt = performance.now();
      leader.child.kill(signal);
      await until('the leader to end', () => leader.child.exitCode !== null || leader.child.signalCode !== null);

      const cell = { apiVersion: 'okra.mumo.co/v1alpha1', kind: 'Cell', metadata: { name: `cell-${round}` }, spec: {} };
      await cluster.request('POST', CELLS, cell);
      await until('a reconcile', () => standby.log.includes(`"default/${cell.metadata.name}"`));

      samples.push(performance.now() - startedAt);
      leader = standby;
    }

    return samples;
  });
}
