// Which Pods a Service would send a request to.

import { matchesSelector } from '../../api/selector.ts';
import type { Pod, Service } from './kinds.ts';

/** The version of each ready Pod that the Service selects: the tag of its first image. */
export function readyVersions(service: Service | undefined, pods: Pod[]): string[] {
  const matchLabels = service?.spec.selector;
  if (matchLabels === undefined) return [];

  return pods
    .filter(({ metadata }) => !metadata.deletionTimestamp && matchesSelector({ matchLabels }, metadata.labels))
    .filter((pod) => pod.status.conditions?.some(({ type, status }) => type === 'Ready' && status === 'True'))
    .map(({ spec }) => /:(\w[\w.-]*)(@.*)?$/.exec(spec.containers[0]?.image ?? '')?.[1] ?? 'latest');
}
