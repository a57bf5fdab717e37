// Handover: which one of a Cell's clusters does the work that must not run twice.

import * as z from 'zod';
import { OKRA_KIND, type CustomKind } from './kind.ts';
import { kubeObject } from './object.ts';
import { commonStatus, MESSAGE_COLUMN, PHASE_COLUMN } from './status.ts';

const spec = z.object({
  clusters: z.array(z.string()).describe("All the Cell's clusters, by the names of their Secrets."),
  eligible: z
    .array(z.string())
    .describe('Those that may be active. The active one stays so while it is listed; else the first is chosen.'),
});

export const forceAnswer = z.object({
  id: z.string(),
  result: z.enum(['Accepted', 'Refused']),
  message: z.string().describe('What was done, or why not.'),
});

const status = commonStatus.extend({
  active: z.string().optional().describe('The cluster that carries the label, or is about to.'),
  releasing: z.array(z.string()).optional().describe('Clusters that have lost it, and whose work may still run.'),
  lastRequest: forceAnswer.optional().describe('The answer to the last `okractl handover force`.'),
});

const schema = kubeObject.extend({ spec, status: status.optional() });

export type Handover = z.infer<typeof schema>;
export type ForceAnswer = z.infer<typeof forceAnswer>;

export const handoverKind: CustomKind<Handover> = {
  ...OKRA_KIND,
  kind: 'Handover',
  plural: 'handovers',
  description: 'Keeps at most one cluster active. A Cell with `spec.handover` writes one, under its own name.',
  schema,
  columns: [PHASE_COLUMN, { name: 'Active', type: 'string', jsonPath: '.status.active' }, MESSAGE_COLUMN],
};
