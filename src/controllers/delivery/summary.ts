// The images and addresses of an Application, for `status.summary`.

import * as z from 'zod';
import type { ApplicationStatus } from '../../api/application.ts';
import type { Resource } from '../../api/resource.ts';

const containers = z.array(z.object({ image: z.string().optional() })).optional();
const podSpec = z.object({ containers, initContainers: containers });
const withPods = podSpec.extend({ template: z.object({ spec: podSpec }).optional() });
const workloadSpec = withPods.extend({ jobTemplate: z.object({ spec: withPods }).optional() });

const ingressSpec = z.object({
  tls: z.array(z.object({ hosts: z.array(z.string()).optional() })).optional(),
  rules: z.array(z.object({ host: z.string().optional() })).optional(),
});

export function summaryOf(objects: Resource[]): ApplicationStatus['summary'] {
  const [images, externalURLs] = [distinct(objects.flatMap(imagesOf)), distinct(objects.flatMap(addressesOf))];
  return { ...(images.length > 0 && { images }), ...(externalURLs.length > 0 && { externalURLs }) };
}

function imagesOf({ spec }: Resource): string[] {
  const workload = spec === undefined ? undefined : workloadSpec.safeParse(spec).data;
  const pods = (workload?.jobTemplate?.spec ?? workload)?.template?.spec ?? workload;

  return [...(pods?.initContainers ?? []), ...(pods?.containers ?? [])].flatMap(({ image }) => image ?? []);
}

function addressesOf({ kind, spec, metadata: { annotations = {} } }: Resource): string[] {
  const { rules = [], tls = [] } = (kind === 'Ingress' ? ingressSpec.safeParse(spec).data : undefined) ?? {};
  const schemeOf = (host: string): string => (tls.some(({ hosts }) => hosts?.includes(host)) ? 'https' : 'http');

  return [
    ...Object.entries(annotations).flatMap(([key, url]) => (key.startsWith('link.argocd.argoproj.io/') ? url : [])),
    ...rules.flatMap(({ host }) => (host && !host.includes('*') ? `${schemeOf(host)}://${host}/` : [])),
  ];
}

function distinct(texts: string[]): string[] {
  return [...new Set(texts)].sort();
}
