// Notes what happens in one cluster, from its own objects and the requests that reach it. It asks okra nothing.

import type { Job } from '../../api/job.ts';
import type { Clock } from '../../base/clock.ts';
import type { Deployment } from './kinds.ts';

/** Times are those at which this process learned of a fact, so they compare across clusters. */
export interface Evidence {
  cluster: string;
  version: string;
  hasDeployment: boolean;
  hasCronJob: boolean;
  /** When a Pod could first answer, and when all the Pods of its Deployment were first available. */
  readyAt?: number;
  healthyAt?: number;
  /** Health checks do not count. `early` ones came before `healthyAt`. */
  requests: { count: number; early: number; lastAt?: number };
  /** The Jobs of its CronJob. `until` is the end of the last one, and infinite while one runs. */
  runs?: { count: number; from: number; until: number };
}

export type Change = 'added' | 'changed' | 'deleted';

export class Witness {
  readonly evidence: Evidence;
  readonly #clock: Clock;
  /** The uids of the Jobs that have not ended. */
  readonly #running = new Set<string | undefined>();

  constructor(cluster: string, version: string, clock: Clock) {
    this.evidence = { cluster, version, hasDeployment: false, hasCronJob: false, requests: { count: 0, early: 0 } };
    this.#clock = clock;
  }

  sawDeployment({ spec, status: { availableReplicas = 0 } }: Deployment): void {
    this.evidence.hasDeployment = true;
    if (availableReplicas > 0 && availableReplicas >= spec.replicas) this.evidence.healthyAt ??= this.#clock.now();
  }

  sawReadyPod(): void {
    this.evidence.readyAt ??= this.#clock.now();
  }

  sawRequest(): void {
    const { requests, healthyAt } = this.evidence;

    requests.count += 1;
    requests.lastAt = this.#clock.now();
    if (healthyAt === undefined) requests.early += 1;
  }

  sawCronJob(): void {
    this.evidence.hasCronJob = true;
  }

  sawJob(job: Job, change: Change): void {
    const now = this.#clock.now();
    const { count = 0, from = now } = this.evidence.runs ?? {};

    if (change === 'added') {
      this.#running.add(job.metadata.uid);
      this.evidence.runs = { count: count + 1, from, until: Infinity };
    }

    const endsNow = (change === 'deleted' || hasEnded(job)) && this.#running.delete(job.metadata.uid);
    if (endsNow && this.#running.size === 0 && this.evidence.runs) this.evidence.runs.until = now;
  }
}

function hasEnded(job: Job): boolean {
  const conditions = job.status?.conditions ?? [];
  return conditions.some(({ type, status }) => (type === 'Complete' || type === 'Failed') && status === 'True');
}
