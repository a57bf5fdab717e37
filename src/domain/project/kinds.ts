// Which kinds of resource a project may deliver.

import type { KindRule, ProjectSpec } from '../../api/project.ts';
import type { ResourceRef } from '../../api/resource.ts';
import { matchesGlob } from '../../lang/glob.ts';

/** Completes the sentence "AppProject x …". With no allow list, all namespaced kinds pass, and no cluster-wide one. */
export function kindObjection(ref: ResourceRef, spec: ProjectSpec, project: string): string | undefined {
  const scope = ref.namespace === '' ? 'cluster' : 'namespace';
  const allowed = scope === 'cluster' ? (spec.clusterResourceWhitelist ?? []) : spec.namespaceResourceWhitelist;
  const denied = spec[`${scope}ResourceBlacklist`] ?? [];

  const covers = ({ group, kind, name }: KindRule): boolean =>
    matches(kind, ref.kind) && matches(group, ref.group) && (!name || matches(name, ref.name));

  const isDenied = denied.some(covers);
  if (!isDenied && (allowed === undefined || allowed.some(covers))) return undefined;

  const remedy = isDenied
    ? `spec.${scope}ResourceBlacklist denies it`
    : `add it with \`okractl proj allow-${scope}-resource ${project} '${ref.group}' ${ref.kind} --list allow\``;

  return `does not allow ${ref.kind} ${ref.name}; ${remedy}`;
}

/** In these lists Argo CD negates a set of characters with `^`. */
function matches(pattern: string, text: string): boolean {
  return matchesGlob(pattern.replaceAll('[^', '[!'), text);
}
