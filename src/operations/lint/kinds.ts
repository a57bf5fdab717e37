// Tells okra's kinds from other projects', and both from a misspelling.

import { CUSTOM_KINDS } from '../../api/catalog.ts';
import { OKRA_KIND, type CustomKind } from '../../api/kind.ts';
import type { KubeObject } from '../../api/object.ts';
import { groupOf } from '../../clients/kube/paths.ts';
import { API_VERSION } from '../../clients/kube/discovery.ts';
import type { Remark } from '../manifests/manifest.ts';
import { nearest } from '../../base/suggest.ts';

type Type = Pick<KubeObject, 'apiVersion' | 'kind'>;

export function catalogKind({ apiVersion, kind }: Type): CustomKind | undefined {
  return CUSTOM_KINDS.find((known) => known.apiVersion === apiVersion && known.kind === kind);
}

/** For a type that is not in the catalog. Undefined when it may well be another project's. */
export function typeRemark(type: Type): Remark | undefined {
  const { apiVersion, kind } = type;
  const namesake = CUSTOM_KINDS.find((known) => known.kind === kind);

  if (namesake && wasMeantFor(type, namesake)) {
    const message = `${apiVersion} has no kind ${kind}`;
    return { severity: 'error', path: ['apiVersion'], message, suggestion: namesake.apiVersion };
  }
  if (!API_VERSION.test(apiVersion)) {
    return { severity: 'error', path: ['apiVersion'], message: 'must be a group and a version, such as apps/v1' };
  }

  const siblings = CUSTOM_KINDS.filter((known) => groupOf(known) === groupOf(type)).map((known) => known.kind);
  const suggestion = nearest(kind, siblings);

  // Argo's group has many kinds that are not ours.
  if (suggestion === undefined && groupOf(type) !== groupOf(OKRA_KIND)) return undefined;

  const others = suggestion === undefined ? `; it has ${siblings.join(', ')}` : '';
  return { severity: 'error', path: ['kind'], message: `${groupOf(type)} has no such kind${others}`, suggestion };
}

/** Other projects have a ClusterSet and an Experiment too, in groups of their own. */
function wasMeantFor(type: Type, ours: Type): boolean {
  const group = groupOf(type);
  const isOurGroup = CUSTOM_KINDS.some((known) => groupOf(known) === group);

  return isOurGroup || !group.includes('.') || nearest(group, [groupOf(ours)]) !== undefined;
}
