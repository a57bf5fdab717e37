// Kubernetes' own kinds, with only the fields that okra uses.

import * as z from 'zod';
import type { Kind } from './kind.ts';
import { kubeObject, stringMap } from './object.ts';

const secret = kubeObject.extend({
  type: z.string().optional(),
  data: stringMap.optional(),
  stringData: stringMap.optional(),
});

export type Secret = z.infer<typeof secret>;

export const secretKind: Kind<Secret> = {
  apiVersion: 'v1',
  kind: 'Secret',
  plural: 'secrets',
  namespaced: true,
  statusSubresource: false,
  schema: secret,
};

export function secretText({ data = {} }: Secret, key: string): string | undefined {
  const encoded = Object.hasOwn(data, key) ? data[key] : undefined;
  return encoded === undefined ? undefined : Buffer.from(encoded, 'base64').toString();
}

/** Encodes texts for a Secret's `data`. */
export function secretData(texts: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(texts).map(([key, text]) => [key, Buffer.from(text).toString('base64')]));
}

const configMap = kubeObject.extend({ data: stringMap.optional() });

export type ConfigMap = z.infer<typeof configMap>;

export const configMapKind: Kind<ConfigMap> = {
  apiVersion: 'v1',
  kind: 'ConfigMap',
  plural: 'configmaps',
  namespaced: true,
  statusSubresource: false,
  schema: configMap,
};

const event = kubeObject.extend({
  involvedObject: z.object({
    apiVersion: z.string().optional(),
    kind: z.string().optional(),
    name: z.string().optional(),
    namespace: z.string().optional(),
    uid: z.string().optional(),
  }),
  type: z.string().optional(),
  reason: z.string().optional(),
  message: z.string().optional(),
  source: z.object({ component: z.string().optional() }).optional(),
  count: z.int().optional(),
  firstTimestamp: z.string().nullish(),
  lastTimestamp: z.string().nullish(),
});

export const eventKind: Kind<z.infer<typeof event>> = {
  apiVersion: 'v1',
  kind: 'Event',
  plural: 'events',
  namespaced: true,
  statusSubresource: false,
  schema: event,
};

export const deploymentKind: Kind = {
  apiVersion: 'apps/v1',
  kind: 'Deployment',
  plural: 'deployments',
  namespaced: true,
  statusSubresource: true,
  schema: kubeObject,
};

export const statefulSetKind: Kind = { ...deploymentKind, kind: 'StatefulSet', plural: 'statefulsets' };
