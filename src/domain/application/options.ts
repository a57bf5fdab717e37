// Sync options, which an Application, an operation and a single resource can each give as `Name=value`.

import type { Resource } from '../../api/resource.ts';
import { accept, refuse, type Result } from '../../base/result.ts';

const OPTIONS_ANNOTATION = 'argocd.argoproj.io/sync-options';

const SWITCH = ['true', 'false'] as const;

const VALUES = {
  ApplyOutOfSyncOnly: SWITCH,
  ClientSideApplyMigration: SWITCH,
  CreateNamespace: SWITCH,
  Delete: [...SWITCH, 'confirm'],
  FailOnSharedResource: SWITCH,
  Force: SWITCH,
  Prune: [...SWITCH, 'confirm'],
  PruneLast: SWITCH,
  PrunePropagationPolicy: ['foreground', 'background', 'orphan'],
  Replace: SWITCH,
  RespectIgnoreDifferences: SWITCH,
  ServerSideApply: SWITCH,
  SkipDryRunOnMissingResource: SWITCH,
  Validate: SWITCH,
} as const;

export type SyncOptions = { [Name in keyof typeof VALUES]?: (typeof VALUES)[Name][number] };

const ALLOWED = new Map<string, readonly string[]>(Object.entries(VALUES));

/** A misspelt `Prune=false` would delete what it was meant to keep, so nothing unknown is let through. */
export function readOptions(texts: readonly string[] = []): Result<SyncOptions> {
  const options: SyncOptions = {};

  for (const text of texts) {
    const [name = '', value = ''] = text.split(/=(.*)/s).map((part) => part.trim());
    const allowed = ALLOWED.get(name);

    if (!allowed) {
      return refuse(`${JSON.stringify(text)} is not a sync option; there are ${[...ALLOWED.keys()].join(', ')}`);
    }
    if (!allowed.includes(value)) return refuse(`in ${JSON.stringify(text)}, write one of ${allowed.join(', ')}`);

    Object.assign(options, { [name]: value });
  }

  return accept(options);
}

/** Those of `object`, over those of its Application. */
export function optionsOf(object: Resource, defaults: SyncOptions): Result<SyncOptions> {
  const own = readOptions(listIn(object, OPTIONS_ANNOTATION));
  if (!own.ok) return refuse(`${OPTIONS_ANNOTATION}: ${own.problem}`);

  const isKeptByHelm = object.metadata.annotations?.['helm.sh/resource-policy'] === 'keep';
  return accept({ ...defaults, ...(isKeptByHelm && { Delete: 'false' }), ...own.value });
}

/** The values of an annotation that holds several, separated by commas. */
export function listIn({ metadata }: Resource, annotation: string): string[] {
  const values = (metadata.annotations?.[annotation] ?? '').split(',').map((value) => value.trim());
  return [...new Set(values.filter((value) => value !== ''))];
}
