// The role of each cluster in a Cell, as the label on its Secret tells ApplicationSets and Terraform.

import type { BackendStatus } from '../../api/cell-status.ts';
import { ROLE_LABEL_PREFIX, type ClusterRole } from '../../api/labels.ts';
import type { KubeObject, ObjectRef } from '../../api/object.ts';
import { labelValueFrom } from '../../domain/fitted-names.ts';
import { clusterOf } from './backends.ts';
import { clustersOf, findCluster } from './fleet.ts';
import { hasActiveWork } from './handover.ts';
import type { CellRecord } from './record.ts';
import { wantedRetreat } from './retreat.ts';
import { isClusterInUse } from './routers/usage.ts';
import type { Situation } from './snapshot.ts';
import { desiredVersion } from './versions.ts';

export interface RoleChange {
  secret: ObjectRef;
  label: string;
  /** Undefined takes the label off. */
  role: ClusterRole | undefined;
}

/** `unchanged` is for when too little is known to say. */
type Finding = ClusterRole | 'none' | 'unchanged';

/** Only the labels that are not as they should be. */
export function roleChanges(situation: Situation, record: CellRecord, backends: BackendStatus[]): RoleChange[] {
  const { cell, fleet } = situation;
  if (fleet.doubts.clusters !== undefined) return [];

  const label = ROLE_LABEL_PREFIX + cell.metadata.name;
  const homes = new Map(clustersOf(backends).map((cluster) => [cluster, findCluster(fleet, cluster)?.secret]));

  return fleet.clusters.flatMap(({ secret }) => {
    if (!secret) return [];

    const { name, namespace, labels } = secret.metadata;
    const present = labels?.[label];
    const own = backends.filter(({ cluster }) => cluster !== undefined && homes.get(cluster) === secret);

    const finding =
      own.length > 0
        ? roleOf(situation, record, own, present)
        : roleWithoutBackends(situation, record, secret, present);
    const role = finding === 'none' || finding === 'unchanged' ? undefined : finding;

    return finding === 'unchanged' || role === present ? [] : { secret: { name, namespace }, label, role };
  });
}

/** Of several roles, the one that needs the cluster most counts. */
function roleOf(situation: Situation, record: CellRecord, own: BackendStatus[], present: string | undefined): Finding {
  const has = (...roles: BackendStatus['role'][]): boolean => own.some(({ role }) => roles.includes(role));

  // The record may have been lost, and then every backend looks new.
  if (!record.stable) {
    const isWanted = present !== 'stable' && own.some(({ version }) => version === desiredVersion(situation, record));
    return present === undefined || isWanted ? 'candidate' : 'unchanged';
  }

  if (has('Stable')) return 'stable';
  if (has('Canary', 'Unused') || isAwaitedBack(situation, record, own)) return 'candidate';
  if (own.some(({ requestedWeight }) => requestedWeight !== undefined)) return 'draining';
  if (has('Draining') && situation.router.reading) return 'draining';

  const work = clustersOf(own).map((cluster) => hasActiveWork(situation, record, cluster));
  if (work.includes('yes') || isReachedOtherwise(situation, own)) return 'draining';

  const isUnsure = has('Draining') || work.includes('maybe') || situation.everywhere.isPartial;
  if (!isUnsure) return 'retired';

  // A moment of doubt must not bring the Applications of an old cluster back.
  return present === undefined || present === 'retired' ? 'unchanged' : 'draining';
}

/** A rollback waits for the cluster to be healthy, which it cannot be if its Applications went when it retired. */
function isAwaitedBack(situation: Situation, record: CellRecord, own: BackendStatus[]): boolean {
  const awaited = wantedRetreat(situation, record)?.targets.flatMap(({ members }) => members) ?? [];
  return awaited.some(({ name }) => own.some((backend) => backend.name === name));
}

/** Whether another route leads to these very backends. What other Cells do with the cluster, their own labels say. */
function isReachedOtherwise({ cell, everywhere }: Situation, own: BackendStatus[]): boolean {
  const isOwn = ({ metadata }: KubeObject): boolean =>
    metadata.namespace === cell.metadata.namespace && own.some(({ name }) => name === metadata.name);

  const narrowed = {
    ...everywhere,
    targetGroups: everywhere.targetGroups.filter(isOwn),
    services: everywhere.services.filter(isOwn),
    isPartial: false,
  };

  return clustersOf(own).some((cluster) => isClusterInUse(narrowed, cluster));
}

/** One that was attached has drained by now. One that never was is not called retired, which would invite its deletion. */
function roleWithoutBackends(
  situation: Situation,
  record: CellRecord,
  secret: KubeObject,
  present: string | undefined,
): Finding {
  const { catalog, router, unreadable, outdated } = situation;
  if (present === undefined || present === 'retired') return 'unchanged';
  if (!record.stable || outdated.backends !== undefined) return 'unchanged';

  const skipped = router.candidates
    .map(({ object }) => object)
    .filter(({ metadata }) => catalog.skipped.some(({ name }) => name === metadata.name));

  const unusable = [...skipped, ...unreadable.map(({ object }) => object)].flatMap((object) => clusterOf(object) ?? []);
  if (unusable.some((cluster) => findCluster(situation.fleet, cluster)?.secret === secret)) return 'unchanged';

  if (present !== 'stable' && present !== 'draining') return 'none';

  return hasActiveWork(situation, record, labelValueFrom(secret.metadata.name)) === 'no' ? 'retired' : 'draining';
}
