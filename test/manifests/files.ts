// Manifests as a user would pipe them in.

import { Readable } from 'node:stream';
import { readManifests } from '../../src/operations/manifests/read.ts';

export const LISTENER = 'arn:aws:elasticloadbalancing:us-east-1:123456789012:listener/app/web/1a/2b';

export const read = (text: string) => readManifests(['-'], { stdin: Readable.from([Buffer.from(text)]) });

export const asText = (objects: object[]) => objects.map((object) => JSON.stringify(object)).join('\n---\n');

export function okraObject(kind: string, spec: object, metadata = {}) {
  return { apiVersion: 'okra.mumo.co/v1alpha1', kind, metadata: { name: 'web', ...metadata }, spec };
}

export function cell(spec = {}, metadata = {}) {
  return okraObject('Cell', { ingress: { awsApplicationLoadBalancer: { listenerARN: LISTENER } }, ...spec }, metadata);
}
