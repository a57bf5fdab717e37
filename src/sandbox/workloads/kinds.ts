// The workloads of a sandbox's cluster, with the fields that the sandbox reads and okra does not.

import * as z from 'zod';
import * as core from '../../api/core.ts';
import { jobKind } from '../../api/job.ts';
import type { Kind } from '../../api/kind.ts';
import { kubeObject, stringMap } from '../../api/object.ts';
import * as services from '../../api/service.ts';
import * as workloads from '../../api/workloads.ts';

const pod = kubeObject.extend({
  spec: z.object({ restartPolicy: z.string(), containers: z.array(z.object({ image: z.string() })) }),
  status: z.object({
    phase: z.string().optional(),
    conditions: z.array(z.object({ type: z.string(), status: z.string() })).optional(),
  }),
});

const service = kubeObject.extend({ spec: z.object({ selector: stringMap.optional() }) });

const deployment = kubeObject.extend({
  spec: z.object({ replicas: z.int() }),
  status: z.object({ availableReplicas: z.int().optional() }),
});

export type Pod = z.infer<typeof pod>;
export type Service = z.infer<typeof service>;
export type Deployment = z.infer<typeof deployment>;

export const podKind: Kind<Pod> = { ...workloads.podKind, schema: pod };
export const serviceKind: Kind<Service> = { ...services.serviceKind, schema: service };
export const deploymentKind: Kind<Deployment> = { ...core.deploymentKind, schema: deployment };
export const cronJobKind: Kind = { ...jobKind, kind: 'CronJob', plural: 'cronjobs', schema: kubeObject };
