// A sync of an Application: the request, and how far it has come.

import * as z from 'zod';
import { revisionFields, sourceFields } from './application-source.ts';
import { stringMap } from './object.ts';

export const infoItem = z.looseObject({ name: z.string(), value: z.string() });

export const namespaceMetadata = z.looseObject({ labels: stringMap.optional(), annotations: stringMap.optional() });

export const initiator = z.looseObject({ username: z.string().optional(), automated: z.boolean().optional() });

export const retryStrategy = z.looseObject({
  limit: z.int().optional().describe('How often a failed sync is tried again. Below 0, for ever.'),
  refresh: z.boolean().optional().describe('A retry takes the newest revision. Automated syncs always do.'),
  backoff: z
    .looseObject({
      duration: z.string().optional().describe('The first wait. Default `5s`.'),
      factor: z.int().optional().describe('What each wait is multiplied by. Default 2.'),
      maxDuration: z.string().optional().describe('The longest wait. Default `3m`.'),
    })
    .optional(),
});

const strategy = z.looseObject({
  force: z.boolean().optional().describe('Recreates what cannot be changed in place.'),
});

const sync = z.looseObject({
  ...revisionFields,
  ...sourceFields,
  prune: z.boolean().optional().describe('Deletes what is no longer declared.'),
  dryRun: z.boolean().optional().describe('Has the cluster check everything, and changes nothing.'),
  resources: z
    .array(
      z.looseObject({
        group: z.string().optional(),
        kind: z.string(),
        namespace: z.string().optional(),
        name: z.string(),
      }),
    )
    .optional()
    .describe('Syncs only these, and runs no other hooks.'),
  manifests: z.array(z.string()).optional().describe('Objects as JSON or YAML, to sync in place of the sources.'),
  syncOptions: z.array(z.string()).optional().describe("Default: the sync policy's."),
  syncStrategy: z
    .looseObject({
      apply: strategy.optional().describe('Runs no hooks.'),
      hook: strategy.optional().describe('The default.'),
    })
    .optional(),
  autoHealAttemptsCount: z
    .int()
    .optional()
    .describe('How many self-heals came in quick succession, this one included.'),
});

export const operation = z.looseObject({
  sync: sync.optional(),
  retry: retryStrategy.optional(),
  initiatedBy: initiator.optional(),
  info: z.array(infoItem).optional(),
});

const resourceResult = z.object({
  group: z.string(),
  version: z.string(),
  kind: z.string(),
  namespace: z.string(),
  name: z.string(),
  status: z
    .string()
    .optional()
    .describe('`Synced`, `SyncFailed`, `Pruned` or `PruneSkipped`. A hook that ran has none.'),
  message: z.string().optional(),
  hookType: z.string().optional(),
  hookPhase: z.string().optional().describe('`Running`, `Succeeded` or `Failed`, for other resources too.'),
  syncPhase: z.string().optional(),
});

export const operationState = z.object({
  operation,
  phase: z.string().describe('`Running`, `Succeeded`, `Failed` or `Error`. Setting `Terminating` ends it.'),
  message: z.string().optional(),
  startedAt: z.string(),
  finishedAt: z.string().nullish().describe('While it is `Running`: when the attempt failed that is to be repeated.'),
  retryCount: z.int().optional(),
  syncResult: z
    .object({
      ...revisionFields,
      ...sourceFields,
      resources: z.array(resourceResult).optional(),
      managedNamespaceMetadata: namespaceMetadata.optional(),
    })
    .optional(),
});

export type Operation = z.infer<typeof operation>;
export type OperationState = z.infer<typeof operationState>;
export type ResourceResult = z.infer<typeof resourceResult>;
export type RetryStrategy = z.infer<typeof retryStrategy>;

export function isUnderWay(state: OperationState | undefined): boolean {
  return state?.phase === 'Running' || state?.phase === 'Terminating';
}
