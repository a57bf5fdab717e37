// Which clusters and namespaces a project may deliver to.

import { secretText } from '../../api/core.ts';
import type { DestinationRule, ProjectSpec } from '../../api/project.ts';
import { matchesGlob } from '../../lang/glob.ts';
import type { NamedCluster } from '../application/destination.ts';
import { admits, isExclusion } from './pattern.ts';

/** Completes the sentence "AppProject x …". */
export function destinationObjection(
  cluster: NamedCluster,
  namespace: string,
  { destinations = [], permitOnlyProjectScopedClusters }: ProjectSpec,
  project: string,
): string | undefined {
  if (cluster.project !== undefined && cluster.project !== project) {
    return `may not use cluster ${cluster.name}, which belongs to project ${cluster.project}; change the Application's project, or the one in the cluster's Secret`;
  }
  if (cluster.project === undefined && permitOnlyProjectScopedClusters) {
    return `permits only its own clusters, and ${cluster.name} is not one; set project to ${project} in the cluster's Secret`;
  }

  const place = `${namespace === '' ? 'a destination with no namespace' : `namespace ${namespace}`} in cluster ${cluster.name}`;
  const verdicts = destinations.map((rule) => verdictOf(rule, cluster, namespace));

  const excluding = destinations[verdicts.indexOf('excludes')];
  if (excluding) return `does not allow ${place}; spec.destinations excludes it with ${JSON.stringify(excluding)}`;

  return verdicts.includes('admits') || (cluster.project === project && isWithinSecret(cluster, namespace))
    ? undefined
    : `does not allow ${place}; add it with \`${addCommand(project, cluster, namespace)}\``;
}

/** An entry with the cluster's name admits it however an Application chooses it. One with no name goes by its server. */
function addCommand(project: string, { name, server }: NamedCluster, namespace: string): string {
  const words = [project, ...(name === server ? [server] : ['--name', name]), namespace];
  const quoted = words.map((word) => (/^[\w.:/@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`));

  return `okractl proj add-destination ${quoted.join(' ')}`;
}

/** `server` has lost the capitals, the `:443` and the final slash that a pattern may still have. */
export function matchesServer(glob: string, server: string): boolean {
  const pattern = glob.toLowerCase().replace(/\/$/, '');
  const url = server.toLowerCase();

  return matchesGlob(pattern, url) || matchesGlob(pattern, url.replace(/^https:\/\/[^/:]+(?=\/|$)/, '$&:443'));
}

function verdictOf(rule: DestinationRule, cluster: NamedCluster, wanted: string): 'admits' | 'excludes' | 'silent' {
  const { server = '', name = '', namespace = '' } = rule;

  const byName = name !== '' && admits(name, (glob) => matchesGlob(glob, cluster.name));
  const byServer = server !== '' && admits(server, (glob) => matchesServer(glob, cluster.server));
  const inNamespace = admits(namespace, (glob) => matchesGlob(glob, wanted));

  if (byName || byServer) {
    if (inNamespace) return 'admits';
    if (isExclusion(namespace)) return 'excludes';
  }

  // Argo CD shuts out an excluded name in every namespace, and an excluded server only in those of the rule.
  return (isExclusion(name) && !byName) || (isExclusion(server) && inNamespace) ? 'excludes' : 'silent';
}

function isWithinSecret({ secret }: NamedCluster, namespace: string): boolean {
  const namespaces = secret && secretText(secret, 'namespaces')?.match(/[^\s,]+/g);
  return namespaces?.includes(namespace) ?? true;
}
