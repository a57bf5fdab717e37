// A source of clusters for a ClusterSet.

import type { ClusterGeneratorSpec, ClusterSet } from '../../../api/cluster-set.ts';
import type { Secret } from '../../../api/core.ts';
import type { Context, Watch } from '../../../runtime/controller.ts';
import type { Inventory } from './inventory.ts';

/** No method rejects: what it could not learn is a gap. */
export interface ClusterGenerator {
  /** The field of `spec.generators[]` that configures it. */
  field: keyof ClusterGeneratorSpec;
  /** What it reads from the cache. */
  watches: Watch[];
  /** Lists the clusters that `spec` selects. */
  find(spec: ClusterGeneratorSpec, search: Search): Promise<Inventory>;
  /** Asks the source for one cluster by itself, with no listing. Empty if it is gone, or `spec` does not select it. */
  lookUp(spec: ClusterGeneratorSpec, id: string, search: Search): Promise<Inventory>;
  /** The cluster of a Secret, whatever the set selects. Empty only if it is gone. Undefined if it is another's. */
  trace(secret: Secret, search: Search): Promise<Inventory | undefined>;
}

export interface Search extends Pick<Context, 'cache' | 'live' | 'clock' | 'signal'> {
  /** Its namespace decides what it may see. */
  set: ClusterSet['metadata'];
  /** Where `spec` is in the ClusterSet, for messages. */
  path: string;
}
