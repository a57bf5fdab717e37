// What one pass over an Application works with, once its cluster is known.

import { describeResource, resourceKey } from '../../api/resource.ts';
import { KubeError } from '../../clients/kube/errors.ts';
import type { Context } from '../../runtime/controller.ts';
import { couldReceive, mayHaveUnrecordedClaims, renderedKeys } from './claims.ts';
import type { Cluster } from './cluster/cluster.ts';
import type { Keeper } from './hold/keeper.ts';
import type { Ledger } from './ledger.ts';
import { setScene, type Scene } from './scene.ts';
import type { Present } from './snapshot.ts';
import type { Surveyor } from './survey.ts';
import type { Targets } from './targets.ts';

export interface Visit {
  scene: Scene;
  cluster: Cluster;
  surveyor: Surveyor;
  keeper: Keeper;
  targets: Targets;
  ledger: Ledger;
  context: Context;
}

/** The last word before a deletion: which of `doomed` another Application's sources declare, and whose. Rejects if that is unknown. */
export async function freshClaims(visit: Visit, doomed: Present[], since: number): Promise<Map<string, string>> {
  const { scene, cluster, surveyor, targets } = visit;
  const claims = new Map<string, string>();

  const doubtful = (await surveyor.neighbours()).filter((other) => mayHaveUnrecordedClaims(scene.app, other));

  await Promise.all(
    doubtful.map(async (other) => {
      const theirScene = setScene(other, scene.surroundings);
      const sighting = theirScene.ok ? await targets.asOf(theirScene.value, cluster, since) : undefined;

      if (!sighting) return;

      if (!sighting.target.ok) {
        const risked = doomed.find(({ ref }) => couldReceive(other, ref));
        if (!risked) return;

        const problem = `Application ${other.metadata.name} may declare ${describeResource(risked.ref)} now, and its sources cannot be read; mend or delete it`;
        throw new KubeError(problem, { reason: 'Unknown' });
      }

      const keys = renderedKeys(sighting.target.value.rendering, other);
      for (const { ref } of doomed) if (keys.has(resourceKey(ref))) claims.set(resourceKey(ref), other.metadata.name);
    }),
  );

  return claims;
}
