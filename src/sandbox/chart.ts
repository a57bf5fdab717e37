// Renders okra's Helm chart with the real Helm, and no cluster.

import * as z from 'zod';
import { runProgram } from '../base/subprocess.ts';
import { packageFile } from '../clients/local/locations.ts';
import { toolPath } from '../clients/local/tools.ts';
import { parseYamlDocuments } from '../lang/yaml.ts';

export interface Release {
  name: string;
  namespace: string;
  values: Record<string, unknown>;
}

const manifest = z.looseObject({ apiVersion: z.string(), kind: z.string() });

export type Manifest = z.infer<typeof manifest>;

const TIMEOUT_MS = 60_000;

/** The objects of a release, hooks included. */
export async function renderChart({ name, namespace, values }: Release): Promise<Manifest[]> {
  const settings = Object.entries(values).map(([key, value]) => `--set-json=${key}=${JSON.stringify(value)}`);
  const args = ['template', name, packageFile('charts/okra'), `--namespace=${namespace}`, ...settings];

  // Without a home, Helm finds none of the user's plugins or clusters.
  const env = { HOME: '/nonexistent' };
  const documents = parseYamlDocuments(await runProgram(toolPath('helm'), args, { env, timeoutMs: TIMEOUT_MS }));
  if (!documents.ok) throw new Error(`the chart renders invalid YAML: ${documents.problem}`);

  return z.array(manifest).parse(documents.value);
}
