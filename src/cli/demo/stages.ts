// The stages of a cluster's life, as the demo tells them. Each gives its line once the evidence shows it.

import type { Evidence } from '../../sandbox/workloads/witness.ts';

/** At the last step the old clusters still get dozens of requests in this time. */
const SILENCE_MS = 1000;

export function heldLine(fresh: Evidence[]): string | undefined {
  const waits = fresh.flatMap(({ readyAt, healthyAt }) =>
    readyAt === undefined || healthyAt === undefined ? [] : Math.max(0, healthyAt - readyAt),
  );
  if (waits.length < fresh.length) return undefined;

  const early = fresh.reduce((sum, { requests }) => sum + requests.early, 0);
  return `Held: their Deployments were healthy ${seconds(Math.max(...waits))} after a Pod could answer. Requests until then: ${early}`;
}

export function shiftedLine(old: Evidence[], fresh: Evidence[]): string | undefined {
  const lastRequests = (clusters: Evidence[]): number[] => clusters.map(({ requests }) => requests.lastAt ?? -Infinity);
  const isShifted = Math.min(...lastRequests(fresh)) - Math.max(...lastRequests(old)) >= SILENCE_MS;

  return isShifted ? `Shifted: requests reach ${namesOf(fresh)}, and no longer ${namesOf(old)}` : undefined;
}

export function handedOverLine(old: Evidence[], fresh: Evidence[]): string | undefined {
  const giver = old.findLast(({ runs }) => runs);
  const taker = fresh.find(({ runs }) => runs);
  if (!giver?.runs || !taker?.runs) return undefined;

  const gapMs = taker.runs.from - giver.runs.until;
  const when = gapMs > 0 ? `${seconds(gapMs)} after` : 'before';
  return `Handed over: ${taker.cluster} began its first cron run ${when} ${giver.cluster} ended the last of ${giver.runs.count}`;
}

function namesOf(clusters: Evidence[]): string {
  return clusters.map(({ cluster }) => cluster).join(' and ');
}

function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(1)} s`;
}
