// Whether an Application may touch a resource: its project must allow that, and so must its cluster's Secret.

import type { ResourceRef } from '../../api/resource.ts';
import type { Scene } from './scene.ts';

interface Reach {
  /** Empty means all. */
  namespaces: string[];
  allowsClusterResources: boolean;
}

export function resourceObjection(ref: ResourceRef, { project, destination }: Scene, reach: Reach): string | undefined {
  const secret = `the Secret of cluster ${destination.name}`;

  if (ref.namespace === '' && !reach.allowsClusterResources) {
    return `${secret} is limited to some namespaces; set clusterResources to "true" in it`;
  }
  if (ref.namespace !== '' && reach.namespaces.length > 0 && !reach.namespaces.includes(ref.namespace)) {
    return `${secret} does not list the namespace ${ref.namespace}; add it to its namespaces`;
  }

  return project.resourceObjection(ref, destination);
}
