// The order in which kinds are applied within a wave: what others refer to comes first, and custom resources last.

/** The kinds on one line do not depend on each other, so they are applied at the same time. */
const TIERS = [
  ['Namespace'],
  ['NetworkPolicy', 'ResourceQuota', 'LimitRange', 'PriorityClass', 'PodDisruptionBudget'],
  ['ServiceAccount'],
  ['Secret', 'ConfigMap', 'StorageClass'],
  ['PersistentVolume'],
  ['PersistentVolumeClaim'],
  ['CustomResourceDefinition'],
  ['ClusterRole', 'Role'],
  ['ClusterRoleBinding', 'RoleBinding'],
  ['Service'],
  ['DaemonSet', 'Pod', 'ReplicationController', 'ReplicaSet', 'Deployment', 'StatefulSet'],
  ['HorizontalPodAutoscaler', 'Job', 'CronJob'],
  ['IngressClass'],
  ['Ingress'],
  ['APIService'],
];

const TIER_OF = new Map(TIERS.flatMap((kinds, tier) => kinds.map((kind) => [kind, tier])));

export function tierOf(kind: string): number {
  return TIER_OF.get(kind) ?? TIERS.length;
}
