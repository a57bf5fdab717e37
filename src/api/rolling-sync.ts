// An ApplicationSet's strategy: the order in which its Applications are synced and deleted, and how far each has come.

import * as z from 'zod';

/** On an Application: the last sync that its set asked for. A rollback or a dry run takes that out of its status. */
export const ROLLED_ANNOTATION = 'okra.mumo.co/rolling-sync';

export const maxUpdate = z
  .union([z.int(), z.string()])
  .describe('How many are updated at once: a number, or a percentage such as `10%`. Default: all.');

const requirement = z.looseObject({
  key: z.string().optional().describe('A label of the generated Applications.'),
  operator: z.string().optional().describe('`In` or `NotIn`.'),
  values: z.array(z.string()).optional(),
});

const step = z.looseObject({
  matchExpressions: z.array(requirement).optional().describe('An Application is in the first step that it meets.'),
  maxUpdate: maxUpdate.optional(),
});

export const strategy = z.looseObject({
  type: z.string().optional().describe('`AllAtOnce`, the default, or `RollingSync`, which turns automated sync off.'),
  rollingSync: z
    .looseObject({
      steps: z.array(step).optional().describe('Each is synced once those before it are healthy at the same revision.'),
    })
    .optional(),
  deletionOrder: z.string().optional().describe('`AllAtOnce`, the default, or `Reverse`: the last step goes first.'),
});

const entry = z.object({
  application: z.string(),
  step: z.string().describe('From 1, or -1 for an Application that is in no step.'),
  status: z.string().describe('`Waiting`, `Pending`, `Progressing` or `Healthy`.'),
  message: z.string(),
  targetRevisions: z.array(z.string()).describe('The revision of each source that it is to reach.'),
  lastTransitionTime: z.string().nullish(),
});

export const applicationStatus = z.array(entry).describe('How far each Application has come in a RollingSync.');

export type Strategy = z.infer<typeof strategy>;
export type MaxUpdate = z.infer<typeof maxUpdate>;
export type RollingEntry = z.infer<typeof entry>;
