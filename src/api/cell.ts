// Cell: moves a load balancer's traffic from one version of clusters to the next.

import * as z from 'zod';
import { deletionPolicy } from './alb-config.ts';
import { ingress } from './cell-ingress.ts';
import { cellStatus } from './cell-status.ts';
import { duration, updateStrategy } from './cell-steps.ts';
import { checkAnalysis } from './check.ts';
import { OKRA_KIND, type CustomKind } from './kind.ts';
import { kubeObject } from './object.ts';
import { labelSelector } from './selector.ts';
import { MESSAGE_COLUMN, PHASE_COLUMN } from './status.ts';

const MAX_CHECKS = 20;

const check = checkAnalysis.partial().extend({
  name: z.string().describe('Its Checks are named for the Cell and this.'),
  analysis: checkAnalysis.optional().describe('The other fields, if you would rather write them under this one.'),
});

const applications = z.object({
  selector: labelSelector.optional().describe('Which Applications of the control namespace count. Default: all.'),
  count: z.int().min(1).optional().describe('How many each new cluster needs. Default: as many as a stable one has.'),
});

const spec = z.object({
  ingress: ingress.optional(),
  replicas: z.int().min(0).optional().describe('How many backends a version needs before it is tried. Default 1.'),
  version: z.string().optional().describe('Pins the desired version. One below the stable version is a rollback.'),
  versionedBy: z
    .object({ label: z.string().optional() })
    .optional()
    .describe('Another way to name a single one of the `versionLabels` of the selector.'),
  updateStrategy: updateStrategy.optional(),
  checks: z
    .array(check)
    .max(MAX_CHECKS)
    .optional()
    .describe('Queries that must pass after each change of weights, before the rollout goes on.'),
  minHealthyTargets: z
    .int()
    .min(1)
    .optional()
    .describe('How many healthy targets each backend of a new version needs. Default 1.'),
  applications: applications
    .optional()
    .describe("Holds traffic until a new cluster's Applications are Synced and Healthy. For the control namespace."),
  handover: z
    .object({})
    .optional()
    .describe('`{}` keeps one cluster of the stable version active, and no other. For the control namespace.'),
  progressDeadline: duration.optional().describe('How long a gate may stay shut before traffic returns. Default 30m.'),
  drain: duration
    .optional()
    .describe(
      'How long old backends stay attached at weight 0. Default 5m, and at least the stickiness period or TTL.',
    ),
  suspend: z.boolean().optional().describe('Stops all changes to the weights, rollbacks and repairs included.'),
  deletionPolicy: deletionPolicy
    .optional()
    .describe('What happens to its ALB rule or DNS records when the Cell is deleted. Default `Retain`.'),
});

const schema = kubeObject.extend({ spec: spec.optional(), status: cellStatus.optional() });

export type Cell = z.infer<typeof schema>;
export type CellCheck = z.infer<typeof check>;
export type CellSpec = z.infer<typeof spec>;

export const cellKind: CustomKind<Cell> = {
  ...OKRA_KIND,
  kind: 'Cell',
  plural: 'cells',
  description:
    'Moves the traffic of one load balancer, DNS name or route to each new version of its backends, step by step.',
  schema,
  columns: [
    PHASE_COLUMN,
    { name: 'Stable', type: 'string', jsonPath: '.status.stableVersion' },
    { name: 'Desired', type: 'string', jsonPath: '.status.desiredVersion' },
    { name: 'Step', type: 'integer', jsonPath: '.status.currentStepIndex' },
    { name: 'Weight', type: 'integer', jsonPath: '.status.canaryWeight' },
    MESSAGE_COLUMN,
  ],
};
