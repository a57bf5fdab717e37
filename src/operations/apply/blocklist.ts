// Keeps the versions that a Cell has blocked. Applying replaces the whole list, which would have them tried again.

import { blocklistKind, type BlockedVersion } from '../../api/blocklist.ts';
import type { RawObject } from '../../api/object.ts';
import { parseVersion } from '../../domain/version.ts';
import { parseJson } from '../../lang/json.ts';
import { valueAt } from '../manifests/manifest.ts';
import type { Merge } from './route.ts';
import { LAST_APPLIED_ANNOTATION } from './wanted.ts';

/** The versions that the last applied file listed. Only those go when a file lacks them. */
export const APPLIED_VERSIONS_ANNOTATION = 'okra.mumo.co/applied-versions';

export function keepBlocked(wanted: RawObject, live: RawObject | undefined): Merge {
  const items = itemsOf(wanted);
  const listed = items.map(versionOf);

  const { [APPLIED_VERSIONS_ANNOTATION]: ours, [LAST_APPLIED_ANNOTATION]: kubectls } = live?.metadata.annotations ?? {};
  const earlier = kubectls === undefined ? (ours?.split(',') ?? []) : itemsOf(parseJson(kubectls)).map(versionOf);

  const kept = itemsOf(live).filter((item) => ![...listed, ...earlier].includes(versionOf(item)));
  const annotations = { ...wanted.metadata.annotations, [APPLIED_VERSIONS_ANNOTATION]: listed.join(',') };

  return {
    object: { ...wanted, metadata: { ...wanted.metadata, annotations }, spec: { items: [...items, ...kept] } },
    notes: kept.map(({ version }) => `${version} stays blocked, since no applied file blocked it`),
  };
}

function itemsOf(object: unknown): BlockedVersion[] {
  const bare = { apiVersion: '', kind: '', metadata: { name: '' }, spec: valueAt(object, ['spec']) };
  return blocklistKind.schema.safeParse(bare).data?.spec?.items ?? [];
}

function versionOf({ version }: BlockedVersion): string {
  return parseVersion(version) ?? version;
}
