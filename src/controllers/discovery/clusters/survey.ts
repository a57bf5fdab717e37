// Asks the generators of a ClusterSet for their clusters. A listing can miss one, so each absence is checked again.

import { clusterIdOf } from '../../../api/cluster-secret.ts';
import type { ClusterGeneratorSpec, ClusterSet } from '../../../api/cluster-set.ts';
import type { Secret } from '../../../api/core.ts';
import { accept, refuse, type Result } from '../../../base/result.ts';
import { needsPerson } from '../notices.ts';
import type { ClusterGenerator, Search } from './generator.ts';
import { combine, gapOnly, type Inventory } from './inventory.ts';

/** `known` holds the ids of the clusters that the set has Secrets for. */
export async function survey(
  generators: ClusterGenerator[],
  set: ClusterSet,
  known: string[],
  means: Omit<Search, 'set' | 'path'>,
): Promise<Inventory> {
  const specs = set.spec?.generators ?? [];
  if (specs.length === 0) return invalid(`spec.generators is empty; add one of: ${fieldsOf(generators)}`);

  const askEach = async (
    ask: (generator: ClusterGenerator, spec: ClusterGeneratorSpec, search: Search) => Promise<Inventory>,
  ): Promise<Inventory> => {
    const answers = specs.map(async (spec, index) => {
      const path = `spec.generators[${index}]`;
      const generator = generatorFor(generators, spec);
      if (!generator.ok) return invalid(`${path} ${generator.problem}`);

      return ask(generator.value, spec, { ...means, set: set.metadata, path: `${path}.${generator.value.field}` });
    });

    return combine(await Promise.all(answers));
  };

  const listed = await askEach((generator, spec, search) => generator.find(spec, search));
  if (listed.gaps.length > 0) return listed;

  const missing = new Set(known);
  for (const { id } of listed.clusters) missing.delete(id);

  const checks = [...missing].map((id) => askEach((generator, spec, search) => generator.lookUp(spec, id, search)));
  return combine([listed, ...(await Promise.all(checks))]);
}

/** By id, what the sources say of the clusters of these Secrets, whether or not the set still has their generators. */
export async function trace(
  generators: ClusterGenerator[],
  set: ClusterSet,
  secrets: Secret[],
  means: Omit<Search, 'set' | 'path'>,
): Promise<Map<string, Inventory>> {
  const traces = new Map<string, Inventory>();

  for (const secret of secrets) {
    const search = { ...means, set: set.metadata, path: `cluster ${secret.metadata.name}` };

    for (const generator of generators) {
      const answer = await generator.trace(secret, search);
      if (answer) traces.set(clusterIdOf(secret), answer);
    }
  }

  return traces;
}

function generatorFor(generators: ClusterGenerator[], spec: ClusterGeneratorSpec): Result<ClusterGenerator> {
  const named = generators.filter(({ field }) => spec[field]);
  const [generator] = named;

  if (!generator) return refuse(`is empty; add one of: ${fieldsOf(generators)}`);
  return named.length === 1 ? accept(generator) : refuse(`has ${fieldsOf(named)}; give each an entry of its own`);
}

function fieldsOf(generators: ClusterGenerator[]): string {
  return generators.map(({ field }) => field).join(', ');
}

function invalid(problem: string): Inventory {
  return gapOnly(needsPerson('InvalidSpec', problem));
}
