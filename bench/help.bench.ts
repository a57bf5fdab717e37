// How long okractl takes to start.

import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { interleave, type Benchmark } from './benchmark.ts';

const OKRACTL = fileURLToPath(new URL('../dist/okractl.js', import.meta.url));
const ROUNDS = 60;

/** With no environment: `NODE_EXTRA_CA_CERTS` alone can triple the baseline, and so flatter the ratio. */
function timeNode(...args: string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, args, { env: {} });

  return performance.now() - start;
}

export default {
  title: '`okractl --help` and `node -e 0`',
  target: 2.5,
  unit: 'ms',
  measure: () =>
    interleave({ subject: () => timeNode(OKRACTL, '--help'), baseline: () => timeNode('-e', '0') }, ROUNDS),
} satisfies Benchmark;
