// Which backends a Cell selects, and the version of each.

import { BINDING_CLUSTER_LABEL, CLUSTER_LABEL } from '../../api/labels.ts';
import type { KubeObject } from '../../api/object.ts';
import { matchesSelector } from '../../api/selector.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { compareVersions, parseVersion } from '../../domain/version.ts';
import type { Router } from './router.ts';
import type { Settings } from './settings.ts';

interface Backend {
  name: string;
  id: string;
  version: string;
  cluster: string | undefined;
}

export interface Catalog {
  /** By name. One version lists each id once. */
  backends: Backend[];
  /** Highest first. */
  versions: string[];
  skipped: { name: string; reason: string }[];
}

export function readCatalog({ candidates }: Router, settings: Settings): Catalog {
  const selected = candidates
    .filter(({ object }) => matchesSelector(settings.selector, object.metadata.labels))
    .sort((left, right) => left.object.metadata.name.localeCompare(right.object.metadata.name, 'en'));

  const backends: Backend[] = [];
  const skipped: Catalog['skipped'] = [];

  for (const { object, id } of selected) {
    const backend = id.ok ? readBackend(object, id.value, settings, backends) : id;

    if (backend.ok) backends.push(backend.value);
    else skipped.push({ name: object.metadata.name, reason: backend.problem });
  }

  const versions = [...new Set(backends.map(({ version }) => version))].sort(compareVersions).reverse();
  return { backends, versions, skipped };
}

function readBackend(object: KubeObject, id: string, settings: Settings, earlier: Backend[]): Result<Backend> {
  const version = readVersion(object, settings.versionLabels);
  if (!version.ok) return version;

  const twin = earlier.find((other) => other.id === id && other.version === version.value);
  if (twin) return refuse(`it is the same ${settings.ingress.words.backend} as ${twin.name}, so it counts once`);

  return accept({ name: object.metadata.name, id, version: version.value, cluster: clusterOf(object) });
}

/** From the first of `versionLabels` that the backend has. */
export function readVersion({ metadata: { labels = {} } }: KubeObject, versionLabels: string[]): Result<string> {
  const label = versionLabels.find((key) => Object.hasOwn(labels, key) && labels[key] !== '');
  if (label === undefined) return refuse(`it has no version; label it with ${versionLabels.join(' or ')}`);

  const version = parseVersion(labels[label] ?? '');
  if (version === undefined) return refuse(`its label ${label}=${labels[label] ?? ''} is not a version such as 1.2.3`);

  return accept(version);
}

/** An empty label, as mumoshu/okra leaves, names no cluster. */
export function clusterOf({ metadata: { labels = {} } }: KubeObject): string | undefined {
  return [labels[CLUSTER_LABEL], labels[BINDING_CLUSTER_LABEL]].find(Boolean);
}

/** Two versions behind one address cannot be weighed against each other. */
export function sharedBackendProblem(
  { backends }: Catalog,
  { ingress }: Settings,
  version: string,
): string | undefined {
  for (const backend of backends.filter((candidate) => candidate.version === version)) {
    const rival = backends.find((other) => other.id === backend.id && other.version !== version);
    if (!rival) continue;

    const both = [rival, backend].map((one) => `${describeBackend(one)} at ${one.version}`).join(' and ');
    return `${both} are one ${ingress.words.backend}, ${backend.id}; give each cluster its own`;
  }

  return undefined;
}

export function describeBackend({ name, cluster }: { name: string; cluster?: string | undefined }): string {
  return cluster === undefined ? name : `${name} (cluster ${cluster})`;
}
