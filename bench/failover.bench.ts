// How long a standby takes to lead and act after its leader is killed.

import type { Benchmark } from './benchmark.ts';
import { timeTakeovers } from './takeovers.ts';

export default {
  title: 'from SIGKILL until the standby has reconciled a Cell, and the duration of the Lease',
  target: 1,
  unit: 'ms',
  measure: async () => ({ subject: await timeTakeovers('SIGKILL', 5), baseline: [15_000] }),
} satisfies Benchmark;
