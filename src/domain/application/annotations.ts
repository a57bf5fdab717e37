// Argo CD's annotations that okra reads. A misspelt one does nothing, and may have been meant to keep a resource.

import { nearest } from '../../base/suggest.ts';

const PREFIX = 'argocd.argoproj.io/';

const NAMES = [
  'client-side-apply-migration-manager',
  'compare-options',
  'deletion-approved',
  'hook',
  'hook-delete-policy',
  'ignore-healthcheck',
  'ignore-restart-policy',
  'installation-id',
  'manifest-generate-paths',
  'refresh',
  'sync-options',
  'sync-wave',
  'tracking-id',
];

/** Undefined unless `key` narrowly misses one of them. Argo CD and its add-ons have other keys under this prefix. */
export function meantAnnotation(key: string): string | undefined {
  if (!key.startsWith(PREFIX)) return undefined;

  const name = key.slice(PREFIX.length);
  const meant = NAMES.includes(name) ? undefined : nearest(name, NAMES);

  return meant && PREFIX + meant;
}
