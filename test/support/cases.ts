// Finds the upstream manifests and expected results that the compatibility suite checks okra against.

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { vi } from 'vitest';

export function casesPath(...parts: string[]): string {
  const folder = process.env.OKRA_CASES;
  if (!folder) throw new Error('Set OKRA_CASES to the folder of compatibility cases; see docs/development.md.');

  return resolve(folder, ...parts);
}

export function readCases(file: string) {
  return JSON.parse(readFileSync(casesPath(file), 'utf8'));
}

/** `kubectl wait` fails outright on a CRD that has no conditions yet. */
export function untilCrdsEstablished(cluster) {
  return vi.waitFor(() => cluster.kubectl(['wait', '--for=condition=Established', 'crd', '--all']), 60_000);
}
