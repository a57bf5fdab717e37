// Applies example manifests with the real kubectl, changing only their timings and the values that a user would.

import { cp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ClusterAdmin } from '../clients/local/admin.ts';
import { packageFile } from '../clients/local/locations.ts';
import type { Supervisor } from '../clients/local/supervisor.ts';

/** The Cell of each example that the sandbox runs, once applied. It is in okrad's control namespace. */
export const EXAMPLE_CELL = { namespace: 'argocd', name: 'web' };

/** The folder of examples/ that adds delivery and the handover to those. */
export const DELIVERY_EXAMPLE = 'delivery';

/** The Deployment and the Service that it delivers to each cluster. */
export const EXAMPLE_WORKLOADS = { namespace: 'default', name: 'web' };

/** What those examples select, as a label or a tag. */
export const EXAMPLE_ROLE = { role: 'web' };

export interface ExampleValue {
  kind: string;
  /** A JSON pointer. */
  path: string;
  value: unknown;
}

interface Application {
  example: string;
  namespace: string;
  values: ExampleValue[];
  /** Other folders of examples/ to lay over it. */
  components?: string[];
}

export async function applyExample(
  supervisor: Supervisor,
  cluster: ClusterAdmin,
  { example, namespace, values, components = [] }: Application,
): Promise<void> {
  const folder = supervisor.folder('examples');
  await cp(packageFile('examples'), folder, { recursive: true });

  const patches = values.map(({ kind, ...change }) => ({
    target: { kind },
    patch: JSON.stringify([{ op: 'replace', ...change }]),
  }));
  const overlay = { resources: [example], components, patches };

  await writeFile(join(folder, 'kustomization.yaml'), JSON.stringify(overlay));
  await cluster.kubectl(['apply', '--namespace', namespace, '--kustomize', folder]);
}
