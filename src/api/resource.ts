// An object of any kind, whole: as a source declares it, or as a cluster holds it.

import * as z from 'zod';
import { kubeObject } from './object.ts';

const fieldsEntry = z.looseObject({
  manager: z.string().optional(),
  operation: z.string().optional(),
  apiVersion: z.string().optional(),
  subresource: z.string().optional(),
  fieldsV1: z.record(z.string(), z.unknown()).optional(),
});

/** `metadata.name` is empty in a hook that has only a `generateName`. */
export const resource = z.looseObject({
  ...kubeObject.shape,
  metadata: z.looseObject({
    ...kubeObject.shape.metadata.shape,
    generateName: z.string().optional(),
    managedFields: z.array(fieldsEntry).optional(),
  }),
});

export type Resource = z.infer<typeof resource>;

/** Which fields of an object one manager has set. */
export type FieldsEntry = z.infer<typeof fieldsEntry>;

/** Names an object whatever its API version. The core group, and the namespace of a cluster's own object, are empty. */
export interface ResourceRef {
  group: string;
  kind: string;
  namespace: string;
  name: string;
}

type Identified = Pick<Resource, 'apiVersion' | 'kind'> & {
  metadata: { name: string; namespace?: string | undefined };
};

export function refOf({ apiVersion, kind, metadata: { name, namespace = '' } }: Identified): ResourceRef {
  return { group: apiVersion.slice(0, Math.max(0, apiVersion.indexOf('/'))), kind, namespace, name };
}

/** Such as `apps/Deployment:web/api`, which is also how Argo CD's tracking annotation ends. */
export function resourceKey({ group = '', kind = '', namespace = '', name = '' }: Partial<ResourceRef>): string {
  return `${group}/${kind}:${namespace}/${name}`;
}

/** For people: `Deployment web/api`. */
export function describeResource({ kind = '', namespace, name = '' }: Partial<ResourceRef>): string {
  return namespace ? `${kind} ${namespace}/${name}` : `${kind} ${name}`;
}
