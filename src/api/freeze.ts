// Freeze: for as long as one stands, nothing moves forward by itself.

import * as z from 'zod';
import { OKRA_KIND, type CustomKind } from './kind.ts';
import { kubeObject } from './object.ts';
import { commonStatus, MESSAGE_COLUMN, PHASE_COLUMN } from './status.ts';

export const FREEZABLE_KINDS = ['Cell', 'Promotion', 'Application', 'ApplicationSet'] as const;

export const LONGEST_REASON = 500;

const MAX_EXCEPTIONS = 100;

const exception = z.object({
  kind: z.enum(FREEZABLE_KINDS),
  name: z.string().min(1),
  namespace: z.string().optional().describe("Default: the Freeze's own."),
});

const spec = z.object({
  reason: z.string().min(1).max(LONGEST_REASON).describe('Shown by everything that waits for it.'),
  expireTime: z
    .string()
    .meta({ format: 'date-time' })
    .optional()
    .describe('When it ends. Without it, only its deletion ends it.'),
  except: z.array(exception).max(MAX_EXCEPTIONS).optional().describe('What may move all the same, such as a hotfix.'),
});

const schema = kubeObject.extend({ spec, status: commonStatus.optional() });

export type Freeze = z.infer<typeof schema>;
export type FreezeException = z.infer<typeof exception>;

export const freezeKind: CustomKind<Freeze> = {
  ...OKRA_KIND,
  kind: 'Freeze',
  plural: 'freezes',
  description:
    'Stops rollouts, promotions and automated syncs: everywhere if it is in the control namespace, else in its own.',
  schema,
  columns: [PHASE_COLUMN, MESSAGE_COLUMN],
};
