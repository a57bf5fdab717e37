// What a Cell in the control namespace knows of its clusters: their Secrets, their Applications, and its Handover.

import type { Application } from '../../api/application.ts';
import type { Handover } from '../../api/handover.ts';
import type { NamedCluster } from '../../domain/application/destination.ts';
import { labelValueFrom } from '../../domain/fitted-names.ts';

export interface Fleet {
  clusters: NamedCluster[];
  /** Those that `spec.applications` selects, by the server of their cluster. */
  applications: Map<string, Selected[]>;
  /** Those that it selects, and that could be in any cluster. */
  misplaced: { name: string; problem: string }[];
  /** The one with the Cell's name. */
  handover: Handover | undefined;
  /** Why these may be incomplete or out of date. */
  doubts: Partial<Record<'clusters' | 'applications' | 'handover', string | undefined>>;
}

/** One that does not fit its schema still exists. */
export type Selected = { name: string; application: Application } | { name: string; problem: string };

export const NO_FLEET: Fleet = {
  clusters: [],
  applications: new Map(),
  misplaced: [],
  handover: undefined,
  doubts: {},
};

/** A backend names its cluster as discovery does, by the Secret's own name, or else as Argo CD does. */
export function findCluster({ clusters }: Fleet, name: string): NamedCluster | undefined {
  return (
    clusters.find(({ secret }) => secret && labelValueFrom(secret.metadata.name) === name) ??
    clusters.find((cluster) => cluster.name === name)
  );
}

export function secretNameOf(fleet: Fleet, cluster: string): string {
  return findCluster(fleet, cluster)?.secret?.metadata.name ?? cluster;
}

/** Each once, in order. */
export function clustersOf(backends: { cluster?: string | undefined }[]): string[] {
  return [...new Set(backends.flatMap(({ cluster }) => cluster ?? []))].sort();
}
