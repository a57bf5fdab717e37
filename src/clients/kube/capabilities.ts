// A cluster's version and all its APIs, as Helm charts ask about them.

import * as z from 'zod';
import type { Capabilities } from '../../domain/application/rendering.ts';
import type { KubeClient } from './client.ts';

/** Every group in one answer, from what the API server already knows. An extension server that is down delays nothing. */
const AGGREGATED = 'application/json;g=apidiscovery.k8s.io;v=v2;as=APIGroupDiscoveryList,application/json';

const version = z.object({ gitVersion: z.string() });

const groupVersion = z.object({
  version: z.string(),
  resources: z.array(z.object({ responseKind: z.object({ kind: z.string() }).nullish() })).nullish(),
});

const discovery = z.union([
  z.object({
    items: z.array(
      z.object({ metadata: z.object({ name: z.string().optional() }), versions: z.array(groupVersion).nullish() }),
    ),
  }),
  z.object({ groups: z.array(z.object({ versions: z.array(z.object({ groupVersion: z.string() })) })) }),
  z.object({ versions: z.array(z.string()) }),
]);

export async function readCapabilities(client: Pick<KubeClient, 'read' | 'resources'>): Promise<Capabilities> {
  const [{ gitVersion }, ...apis] = await Promise.all([
    client.read(version, { action: 'read the version', path: '/version' }),
    readApis(client, '/api'),
    readApis(client, '/apis'),
  ]);

  // EKS says v1.31.2-eks-7f9249a, which a chart's version range would take for a pre-release.
  return {
    kubeVersion: /\d+\.\d+\.\d+/.exec(gitVersion)?.[0] ?? gitVersion,
    apiVersions: [...new Set(apis.flat())].sort(),
  };
}

async function readApis(client: Pick<KubeClient, 'read' | 'resources'>, path: string): Promise<string[]> {
  const answer = await client.read(discovery, { action: 'list the APIs', path, accept: AGGREGATED });

  if ('items' in answer) {
    return answer.items.flatMap(({ metadata: { name }, versions }) =>
      (versions ?? []).flatMap((each) => {
        const kinds = (each.resources ?? []).flatMap(({ responseKind }) => responseKind?.kind ?? []);
        return namesOf(name ? `${name}/${each.version}` : each.version, kinds);
      }),
    );
  }

  // Before Kubernetes 1.30 each group version is asked by itself, and one that fails is listed without its kinds.
  const names =
    'groups' in answer
      ? answer.groups.flatMap(({ versions }) => versions.map((each) => each.groupVersion))
      : answer.versions;
  const listed = names.map(async (name) => {
    const resources = await client.resources(name).catch(() => []);
    return namesOf(
      name,
      resources.flatMap((each) => (each.name.includes('/') ? [] : each.kind)),
    );
  });

  return (await Promise.all(listed)).flat();
}

function namesOf(apiVersion: string, kinds: string[]): string[] {
  return [apiVersion, ...kinds.map((kind) => `${apiVersion}/${kind}`)];
}
