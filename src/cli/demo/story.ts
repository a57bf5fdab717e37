// The demo's plot. It only creates and deletes clusters, and watches: okra is told nothing.

import { applicationKind } from '../../api/application.ts';
import { blocklistKind } from '../../api/blocklist.ts';
import type { CellStatus } from '../../api/cell-status.ts';
import { CLUSTER_SECRETS } from '../../api/cluster-secret.ts';
import { secretKind } from '../../api/core.ts';
import { controllerOf } from '../../api/object.ts';
import { EXAMPLE_CELL } from '../../sandbox/examples.ts';
import { FIRST_RELEASE, waitFor, type Sandbox } from '../../sandbox/sandbox.ts';
import type { Evidence } from '../../sandbox/workloads/witness.ts';
import type { Outcome } from './report.ts';
import { handedOverLine, heldLine, shiftedLine } from './stages.ts';

type Say = (line: string) => void;

/** Gives its line once it has happened. */
type Stage = (status: CellStatus) => string | undefined | Promise<string | undefined>;

interface Release {
  version: string;
  clusters: string[];
  errorRate?: number;
}

const GOOD_RELEASE = { version: '2.0.0', clusters: ['web-2a', 'web-2b'] };
const BAD_RELEASE = { version: '3.0.0', clusters: ['web-3a', 'web-3b'], errorRate: 0.5 };

/** Enough that even 1% of the traffic going astray would show. */
const REQUESTS_AFTER_ROLLBACK = 200;

const { namespace } = EXAMPLE_CELL;

export async function tellStory(sandbox: Sandbox, say: Say): Promise<Outcome> {
  const { world, platform, load, management, fleet } = sandbox;

  say(`\n== Requests flow through the ${world.words.balancer} at ${platform.balancerUrl} to ${FIRST_RELEASE.version}`);
  await swap(sandbox, say);
  const goodSwap = await load.cut();

  await rollBack(sandbox, say);
  const badRelease = await load.cut();

  await waitFor(sandbox, 'requests after the rollback', () => load.tally.sent >= REQUESTS_AFTER_ROLLBACK);
  const afterRollback = await load.cut();
  const blocklist = await management.client.get(blocklistKind, EXAMPLE_CELL);

  return {
    versions: { first: FIRST_RELEASE.version, good: GOOD_RELEASE.version, bad: BAD_RELEASE.version },
    goodSwap,
    badRelease,
    afterRollback,
    blocked: blocklist?.spec?.items?.map((item) => item.version) ?? [],
    clusters: structuredClone(fleet.evidence),
  };
}

async function swap(sandbox: Sandbox, say: Say): Promise<void> {
  const { version } = GOOD_RELEASE;

  say(`\n== Creating two ${sandbox.world.words.clusters} at ${version}, with nothing in them. Nobody tells okra`);
  await introduce(sandbox, GOOD_RELEASE, say);

  const old = evidenceOf(sandbox, FIRST_RELEASE);
  const fresh = evidenceOf(sandbox, GOOD_RELEASE);

  const tellUnlessStopped = (goal: string, stage: Stage): Promise<void> =>
    tell(sandbox, say, goal, (status) => {
      if (status.phase === 'Degraded') throw new Error(`the swap stopped: ${status.message ?? 'no reason given'}`);
      return stage(status);
    });

  // The two begin together, and either may show first.
  await Promise.all([
    tellUnlessStopped(`${version} to take all requests`, ({ stableVersion }) =>
      stableVersion === version ? shiftedLine(old, fresh) : undefined,
    ),
    tellUnlessStopped(`cron work to move to ${version}`, () => handedOverLine(old, fresh)),
  ]);

  await tellUnlessStopped(`${FIRST_RELEASE.version} to drain`, (status) =>
    isSafeToDelete(status, FIRST_RELEASE)
      ? `Retired: okra reports ${FIRST_RELEASE.clusters.join(' and ')} safe to delete. Deleting them`
      : undefined,
  );
  await Promise.all(FIRST_RELEASE.clusters.map((name) => sandbox.fleet.delete(name)));
}

async function rollBack(sandbox: Sandbox, say: Say): Promise<void> {
  const { version } = BAD_RELEASE;

  say(`\n== Creating two clusters at ${version}, which look healthy but fail half of requests`);
  await introduce(sandbox, BAD_RELEASE, say);

  await waitFor(sandbox, `${version} to be rolled back`, (status) => {
    if (status.stableVersion === version) throw new Error(`${version} became stable in spite of its errors`);
    return status.reason === 'AnalysisFailed' && isSafeToDelete(status, BAD_RELEASE);
  });

  say(`\n== Analysis caught ${version}. Checking where requests go now`);
}

/** Creates the release's clusters, and tells what becomes of them until they are fit for traffic. */
async function introduce(sandbox: Sandbox, release: Release, say: Say): Promise<void> {
  const { clusters, ...flags } = release;
  const { version } = release;
  await Promise.all(clusters.map((name) => sandbox.fleet.create({ name, ...flags })));

  await tell(sandbox, say, `${version} to be found`, (status) => discoveredLine(sandbox, release, status));
  await tell(sandbox, say, `${version} to be delivered`, () => deliveredLine(sandbox, release));
  await tell(sandbox, say, `${version} to be healthy`, () => heldLine(evidenceOf(sandbox, release)));
}

async function tell(sandbox: Sandbox, say: Say, goal: string, stage: Stage): Promise<void> {
  await waitFor(sandbox, goal, async (status) => {
    const line = await stage(status);
    if (line !== undefined) say(`-- ${line}`);

    return line !== undefined;
  });
}

async function discoveredLine(
  { management, world }: Sandbox,
  { version, clusters }: Release,
  status: CellStatus,
): Promise<string | undefined> {
  const backends = (status.backends ?? []).filter((backend) => backend.version === version).map(({ name }) => name);
  if (backends.length < clusters.length) return undefined;

  const { items } = await management.client.list(secretKind, { namespace, selector: CLUSTER_SECRETS });
  const secrets = items.map(({ metadata }) => metadata.name).filter((name) => clusters.includes(name));

  return `Discovered: cluster Secrets ${secrets.join(', ')}; ${world.words.backends} ${backends.join(', ')}`;
}

async function deliveredLine(sandbox: Sandbox, release: Release): Promise<string | undefined> {
  const hasAll = ({ hasDeployment, hasCronJob }: Evidence): boolean => hasDeployment && hasCronJob;
  if (!evidenceOf(sandbox, release).every(hasAll)) return undefined;

  const { items } = await sandbox.management.client.list(applicationKind, { namespace });
  const application = items.find(({ spec }) => release.clusters.includes(spec.destination.name ?? ''));
  const owner = application && controllerOf(application);
  const commit = application?.status?.sync?.revision;
  if (owner === undefined || !commit) return undefined;

  const source = `${application.spec.source?.path ?? '.'} at commit ${commit.slice(0, 7)}`;
  return `Delivered: each has a Deployment and a CronJob, by ${owner.kind} ${owner.name} from ${source}`;
}

function evidenceOf({ fleet }: Sandbox, { clusters }: Release): Evidence[] {
  return fleet.evidence.filter(({ cluster }) => clusters.includes(cluster));
}

function isSafeToDelete(status: CellStatus, { clusters }: Release): boolean {
  return clusters.every((name) => status.clusters?.safeToDelete?.includes(name));
}
