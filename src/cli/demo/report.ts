// The demo's counts and its verdict, from the responses and the clusters' own objects rather than from what okra says.

import { failures, type Tally } from '../../sandbox/load.ts';
import type { Evidence } from '../../sandbox/workloads/witness.ts';

export interface Outcome {
  versions: { first: string; good: string; bad: string };
  goodSwap: Tally;
  badRelease: Tally;
  afterRollback: Tally;
  /** The versions on the Cell's blocklist. */
  blocked: string[];
  clusters: Evidence[];
}

type Claim = [holds: boolean, otherwise: string];

/** Empty when the demo showed all that it claims. */
export function problemsWith(outcome: Outcome): string[] {
  const claims = [...trafficClaims(outcome), ...gateClaims(outcome), ...cronClaims(outcome)];
  return claims.filter(([holds]) => !holds).map(([, otherwise]) => otherwise);
}

function trafficClaims({ versions, goodSwap, badRelease, afterRollback, blocked }: Outcome): Claim[] {
  const { first, good, bad } = versions;
  const badVersionsErrors = badRelease.failed.get(`HTTP 500 from ${bad}`) ?? 0;

  return [
    [failures(goodSwap) === 0, `requests failed in the swap to ${good}`],
    [goodSwap.served.has(first) && goodSwap.served.has(good), `${first} and ${good} did not both serve in the swap`],
    [badVersionsErrors > 0, `${bad} never answered with an error`],
    [failures(badRelease) === badVersionsErrors, `requests failed during the rollback that ${bad} did not answer`],
    [afterRollback.served.get(good) === afterRollback.sent, `not all requests returned to ${good}`],
    [blocked.includes(bad), `${bad} is not on the blocklist`],
  ];
}

function gateClaims({ versions, clusters }: Outcome): Claim[] {
  return clusters
    .filter(({ version }) => version !== versions.first)
    .map(({ cluster, requests }) => [requests.early === 0, `requests reached ${cluster} before it was healthy`]);
}

function cronClaims({ versions: { first, good, bad }, clusters }: Outcome): Claim[] {
  const at = (version: string): Evidence[] => clusters.filter((cluster) => cluster.version === version);
  const ran = (version: string): boolean => at(version).some(({ runs }) => runs);

  return [
    [ran(first), `no cron work ran at ${first}`],
    [ran(good), `no cron work ran at ${good}`],
    [!ran(bad), `${bad} ran cron work`],
    [at(bad).some(({ hasCronJob }) => hasCronJob), `${bad} was never given the CronJob`],
    ...overlaps(clusters).map((pair): Claim => [false, `the cron runs of ${pair} overlapped`]),
  ];
}

/** A cluster's turn lasts from its first run to the end of its last, so two that ran by turns overlap too. */
function overlaps(clusters: Evidence[]): string[] {
  const turns = clusters.flatMap(({ cluster, runs }) => (runs ? [{ cluster, ...runs }] : []));

  return turns.flatMap((one, index) =>
    turns
      .slice(index + 1)
      .filter((other) => one.from <= other.until && other.from <= one.until)
      .map((other) => `${one.cluster} and ${other.cluster}`),
  );
}

export function reportLines(outcome: Outcome): string[] {
  const blocked = `Blocked: ${outcome.blocked.join(', ') || 'nothing'}`;
  return [...clusterLines(outcome), '', ...requestLines(outcome), blocked];
}

function clusterLines({ clusters }: Outcome): string[] {
  return table([
    ['Cluster', 'version', 'requests', 'too early', 'cron runs'],
    ...clusters.map(({ cluster, version, requests, runs }) => [
      cluster,
      version,
      ...[requests.count, requests.early, runs?.count ?? 0].map(String),
    ]),
  ]);
}

function requestLines({ versions, goodSwap, badRelease, afterRollback }: Outcome): string[] {
  const { first, good, bad } = versions;
  const columns = [first, good, bad];

  const parts: [string, Tally][] = [
    [`Swap to ${good}`, goodSwap],
    [`Bad release ${bad}`, badRelease],
    ['After the rollback', afterRollback],
  ];

  const header = ['Requests', 'sent', ...columns.map((version) => `by ${version}`), 'failed'];
  const rows = parts.map(([part, tally]) => [
    part,
    ...[tally.sent, ...columns.map((version) => tally.served.get(version) ?? 0), failures(tally)].map(String),
  ]);
  const causes = parts.flatMap(([part, { failed }]) =>
    [...failed].map(([cause, count]) => `${part}: ${count} × ${cause}`),
  );

  return [...table([header, ...rows]), '', ...causes];
}

function table(rows: string[][]): string[] {
  return rows.map(([label = '', ...cells]) => label.padEnd(20) + cells.map((cell) => cell.padStart(11)).join(''));
}
