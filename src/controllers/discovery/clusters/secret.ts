// The Secret that a ClusterSet wants for a cluster, and which existing Secrets it may take as its own.

import {
  clusterIdOf,
  clusterSecretData,
  KEPT_BY_ANNOTATION,
  type ClusterAddress,
} from '../../../api/cluster-secret.ts';
import type { ClusterSet } from '../../../api/cluster-set.ts';
import { secretKind, secretText, type Secret } from '../../../api/core.ts';
import { GONE_ANNOTATION, RELEASING_ANNOTATION_PREFIX } from '../../../api/handover-record.ts';
import { typeOf } from '../../../api/kind.ts';
import {
  ACTIVE_LABEL_PREFIX,
  CLUSTER_ID_ANNOTATION,
  CLUSTER_SECRET_TYPE,
  CLUSTER_TAGS_ANNOTATION,
  ROLE_LABEL_PREFIX,
  SECRET_TYPE_LABEL,
  VERSION_LABEL,
} from '../../../api/labels.ts';
import { controllerOf } from '../../../api/object.ts';
import { matchesSelector } from '../../../api/selector.ts';
import { accept, type Result } from '../../../base/result.ts';
import { generatedMetadata } from '../changes.ts';
import { objectNameFrom, versionLabelFrom } from '../names.ts';
import { renderMetadata, type CompiledMetadata } from '../template.ts';
import { clusterVariables, factAnnotations } from '../variables.ts';
import type { FoundCluster } from './inventory.ts';

export const RESERVED_KEYS = [
  SECRET_TYPE_LABEL,
  CLUSTER_ID_ANNOTATION,
  CLUSTER_TAGS_ANNOTATION,
  KEPT_BY_ANNOTATION,
  GONE_ANNOTATION,
  ROLE_LABEL_PREFIX,
  ACTIVE_LABEL_PREFIX,
  RELEASING_ANNOTATION_PREFIX,
];

/** mumoshu/okra left no owner on its Secrets. Their only mark is this odd indentation of `config`. */
const MUMOSHU_CONFIG = /^\{\n {6}"awsAuthConfig": \{\n {8}"clusterName": "[^"]+"\n {6}\},\n/;

export function wantedSecret(
  set: ClusterSet,
  template: CompiledMetadata,
  cluster: FoundCluster,
  address: ClusterAddress,
): Result<Secret> {
  const rendered = renderMetadata(template, { ...clusterVariables(cluster), ...cluster.variables });
  if (!rendered.ok) return rendered;

  const { name = objectNameFrom(cluster.name), labels, annotations } = rendered.value;
  const version = versionLabelFrom(cluster.version);

  return accept({
    ...typeOf(secretKind),
    metadata: generatedMetadata(set, name, {
      labels: { ...(version && { [VERSION_LABEL]: version }), ...labels, [SECRET_TYPE_LABEL]: CLUSTER_SECRET_TYPE },
      annotations: { ...annotations, ...factAnnotations(cluster) },
    }),
    type: 'Opaque',
    data: clusterSecretData(name, address),
  });
}

/** Whether `secret` has no owner, and was made for this cluster by an earlier ClusterSet or by mumoshu/okra. */
export function isAdoptable(secret: Secret, set: ClusterSet, cluster: FoundCluster): boolean {
  if (controllerOf(secret)) return false;
  if (clusterIdOf(secret) === cluster.id) return true;

  // mumoshu/okra took a Secret for its own when it had all the labels of the template.
  const templateLabels = Object.entries(set.spec?.template?.metadata?.labels ?? {});
  const matchLabels = Object.fromEntries(templateLabels.filter(([, value]) => !value.includes('{{')));

  return (
    secret.metadata.name === cluster.name &&
    MUMOSHU_CONFIG.test(secretText(secret, 'config') ?? '') &&
    matchesSelector({ matchLabels }, secret.metadata.labels)
  );
}
