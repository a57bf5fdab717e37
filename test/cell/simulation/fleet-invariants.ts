// What must hold of Applications, Freezes, the Handover and role labels. Each is judged from what the cache showed.

import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import { applicationKind } from '../../../src/api/application.ts';
import { secretKind } from '../../../src/api/core.ts';
import { freezeKind } from '../../../src/api/freeze.ts';
import { handoverKind } from '../../../src/api/handover.ts';
import { compareVersions } from '../../../src/domain/version.ts';

const weightOf = (side) => side?.members.reduce((sum, { weight }) => sum + weight, 0) ?? 0;

/** `seen` gets the name of each rule that had something to forbid, so that a test can tell that it was tried. */
export function checkFleet({ snapshot, decision, cached, now, seen }) {
  const after = decision.grounds?.record;
  const before = decision.grounds?.situation.router.record;
  if (!before?.stable) return;

  const isSuspended = snapshot.cell.spec.suspend || decision.grounds.situation.router.reading?.held;
  const change = { spec: snapshot.cell.spec, decision, before, after, cached, now, seen, isSuspended };

  applicationsHoldTheCanary(change);
  degradedMeansBack(change);
  frozenMeansNoAdvance(change);
  onlyStableIsEligible(change);
  nothingInUseIsGivenUp(change);
}

const appsIn = (cached, cluster) => cached(applicationKind).filter(({ spec }) => spec.destination.name === cluster);

const isOfItsSpec = ({ spec, status }) => isDeepStrictEqual(status.sync.comparedTo.source, spec.source);
const isFresh = (app) => !app.status.operationState && isOfItsSpec(app);

function applicationsHoldTheCanary({ spec, before, after, cached, seen }) {
  if (!spec.applications || !after.rollout) return;

  const isRegistered = (cluster) => cached(secretKind).some(({ metadata }) => metadata.name === cluster);
  const stable = after.stable.members.filter(({ cluster }) => isRegistered(cluster));
  const needed = Math.max(1, ...stable.map(({ cluster }) => appsIn(cached, cluster).length));

  const isReady = ({ cluster }) =>
    isRegistered(cluster) &&
    appsIn(cached, cluster).length >= needed &&
    appsIn(cached, cluster).every(
      (app) => isFresh(app) && app.status.sync.status === 'Synced' && app.status.health.status === 'Healthy',
    );

  for (const member of after.rollout.members.filter((one) => !one.gone && !isReady(one))) {
    seen.add('shut gate');
    expect(weightOf(after.rollout), `the canary, while ${member.cluster} is not ready`).toBeLessThanOrEqual(
      weightOf(before.rollout),
    );

    const had = before.rollout?.members.find(({ id }) => id === member.id)?.weight;
    if (!had) expect(member.weight, `the first weight of ${member.name}, which is not ready`).toBe(0);
  }
}

function degradedMeansBack({ spec, before, after, cached, seen, isSuspended }) {
  if (!spec.applications || isSuspended || before.rollout?.state !== 'running') return;

  const isDegraded = ({ id, cluster, weight }) =>
    weight > 0 &&
    !after.rollout?.members.some((member) => member.id === id && member.gone) &&
    !after.idle.some((member) => member.id === id && member.gone) &&
    cached(secretKind).some(({ metadata }) => metadata.name === cluster) &&
    appsIn(cached, cluster).some((app) => isOfItsSpec(app) && app.status.health.status === 'Degraded');
  if (!before.rollout.members.some(isDegraded)) return;

  seen.add('degraded');
  const goesOn = after.rollout?.state === 'running' && after.rollout.attempt === before.rollout.attempt;
  expect(goesOn, 'whether the attempt goes on with a Degraded Application').toBe(false);
}

function frozenMeansNoAdvance({ before, after, cached, now, seen }) {
  const isFrozen = cached(freezeKind).some(
    ({ spec }) => !(Date.parse(spec.expireTime) <= now) && !spec.except?.some(({ name }) => name === 'web'),
  );
  if (!isFrozen) return;

  if (before.rollout?.state === 'running') seen.add('frozen');

  expect(weightOf(after.rollout), 'the canary, in a freeze').toBeLessThanOrEqual(weightOf(before.rollout));
  expect(compareVersions(after.stable.version, before.stable.version), 'stable, in a freeze').toBeLessThanOrEqual(0);
  if (after.rollout?.state !== 'running') return;

  expect(before.rollout, 'the rollout before').toMatchObject({ state: 'running', version: after.rollout.version });
  expect(after.rollout.step, 'the step, in a freeze').toBeLessThanOrEqual(before.rollout.step);
  expect(after.rollout.shut?.since, "the deadline's clock, in a freeze").toBeUndefined();
}

function onlyStableIsEligible({ decision, after }) {
  const written = decision.children.find(({ kind }) => kind === handoverKind)?.next;
  const stable = new Set(after.stable.members.map(({ cluster }) => cluster));

  if (written) expect(new Set(written.spec.eligible)).toEqual(stable);
}

function nothingInUseIsGivenUp({ spec, decision, after, cached, seen }) {
  const { active, releasing = [] } = cached(handoverKind)[0]?.status ?? {};
  const attached = [...after.stable.members, ...(after.rollout?.members ?? []), ...after.idle];
  const inUse = [active, ...releasing, ...attached.map(({ cluster }) => cluster)];

  const retired = decision.roles.filter(({ role }) => role === 'retired' || !role).map(({ secret }) => secret.name);
  const givenUp = [...retired, ...decision.report.fields.clusters.safeToDelete];
  expect(givenUp.filter((cluster) => inUse.includes(cluster))).toEqual([]);

  if (!spec.handover || releasing.length === 0) return;

  seen.add('releasing');
  expect(decision.report.phase, 'the phase during a handover').not.toBe('Healthy');
}
