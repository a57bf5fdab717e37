// How a Cell with no stable version gets one: from what the router serves now, or else the desired version.

import { applicationsWait } from './applications.ts';
import { isBlocked } from './blocklist.ts';
import { startRefusal, tooFewBackends } from './gates.ts';
import { titleOf, withHistory, type CellRecord, type Member, type Release } from './record.ts';
import { toIdle } from './members.ts';
import { replaceStable } from './rollout.ts';
import { healthyTargets, isConfirmed, weightRead } from './router.ts';
import type { Situation } from './snapshot.ts';
import { desiredVersion, freeBackends, isAbove } from './versions.ts';
import { command, degraded, routerWait, waiting, type Wait } from './wait.ts';
import { ableMembers, giveEverything } from './weights.ts';

/** Lets through what rounding does to equal shares, such as 34, 33 and 33. */
const EVEN_RATIO = 1.1;

export function adopt(situation: Situation, record: CellRecord): { record: CellRecord; wait?: Wait } {
  const wait = unready(situation, record);
  if (wait) return { record, wait };

  const serving = servingReleases(situation);
  const [found] = serving;

  if (serving.length > 1) return { record, wait: severalVersions(situation, serving) };
  if (found && isUneven(situation, found)) return { record, wait: unevenWeights(situation, found) };

  // Replacing a route can wipe the record and reset the weights at once. That must not promote what was being tried.
  const [former] = record.previous.map(({ version }) => ({
    version,
    members: freeBackends(situation, record, version),
  }));
  const isFit = (release: Release): boolean =>
    !isBlocked(situation, record, release.version) && ableMembers(situation, release, 1).length > 0;

  if (former && isFit(former) && !(found && isFit(found))) {
    return { record: adoptRelease(situation, record, former, 'it was stable before the record was lost') };
  }
  if (found) return { record: adoptRelease(situation, record, found, 'it was serving when the Cell took over') };

  const isAwaited = former && !isBlocked(situation, record, former.version) && situation.settings.pin === undefined;
  return isAwaited ? { record, wait: formerIsAway(situation, former) } : serveFirstVersion(situation, record);
}

function formerIsAway({ cell }: Situation, former: Release): Wait {
  const finding = `nothing serves, and ${titleOf(former)}, which was stable before the record was lost, has no healthy backend`;
  const remedy = `bring it back, or give the newest version everything with ${command(cell, 'promote', '--full --force')}`;

  return degraded('StableLost', `${finding}; ${remedy}`);
}

/** A Cell that selects nothing takes over nothing, so a mistyped selector does no harm. */
function unready(situation: Situation, record: CellRecord): Wait | undefined {
  const { settings, router, catalog } = situation;

  if (settings.problem !== undefined) return degraded('InvalidSpec', settings.problem);

  if (!isConfirmed(router, record) || !router.reading) {
    const wait = routerWait(router, 'waiting for the first reading of the weights');
    return wait.phase === 'Progressing' ? { ...wait, phase: 'Waiting' } : wait;
  }

  if (catalog.backends.length === 0) {
    const { backendKind, words } = settings.ingress;
    const message = `no ${backendKind.kind} with a version matches ${words.selector}; create or label one`;
    return waiting('AwaitingBackends', message);
  }

  const unchecked =
    !router.reading.isOwn && forwarded(situation).find((member) => healthyTargets(router, member) === undefined);
  return unchecked
    ? waiting(
        'AwaitingHealthyTargets',
        `waiting to learn the health of ${unchecked.name}, which serves these requests now`,
      )
    : undefined;
}

/** The backends that get requests now, by version, lowest first. Those of unknown version count as one, the lowest. */
export function servingReleases(situation: Situation): Release[] {
  const { router } = situation;

  const members = forwarded(situation).filter(
    (member) => router.reading?.isOwn || healthyTargets(router, member) !== 0,
  );

  return byVersion(situation, members).sort((left, right) => (isAbove(left.version, right.version) ? 1 : -1));
}

function forwarded(situation: Situation): Member[] {
  const backends = [...(situation.router.reading?.backends ?? [])];
  return backends.filter(([, { weight = 0 }]) => weight > 0).map(([id]) => memberAt(situation, id));
}

/** Of two versions that share a backend, the older is the one that has been serving. */
function memberAt({ catalog, router }: Situation, id: string): Member {
  const [backend] = catalog.backends
    .filter((candidate) => candidate.id === id)
    .sort((left, right) => (isAbove(left.version, right.version) ? 1 : -1));

  return backend
    ? { name: backend.name, id, cluster: backend.cluster, weight: 0 }
    : { name: router.describe(id).name, id, weight: 0, adopted: true };
}

function byVersion({ catalog }: Situation, members: Member[]): Release[] {
  const versionOf = (member: Member): string | undefined =>
    catalog.backends.find(({ name, id }) => name === member.name && id === member.id)?.version;

  return [...new Set(members.map(versionOf))].map((version) => ({
    version,
    members: members.filter((member) => versionOf(member) === version),
  }));
}

/** Gives `release` everything. The router's other backends stay attached and drain. */
export function adoptRelease(situation: Situation, record: CellRecord, release: Release, why: string): CellRecord {
  const { router, now } = situation;

  const attached = router.reading?.isOwn ? [...router.reading.backends.keys()] : [];
  const others = byVersion(
    situation,
    attached.map((id) => memberAt(situation, id)),
  );

  // The first take the remainder of an uneven split, so weights such as 33, 33 and 34 stay as they are.
  const heaviestFirst = release.members.toSorted(
    (left, right) => (weightRead(router, right) ?? 0) - (weightRead(router, left) ?? 0),
  );

  // They have traffic now, so unknown health must not take it from them.
  const serving = { ...release, members: heaviestFirst.map((member) => ({ ...member, weight: 1 })) };

  const adopted = toIdle(replaceStable(record, giveEverything(situation, serving)), others);
  return withHistory(adopted, now, { version: release.version, result: 'Adopted', message: why });
}

function severalVersions({ cell }: Situation, serving: Release[]): Wait {
  const titles = serving.map(
    (release) => release.version ?? `${release.members.map(({ name }) => name).join(', ')} (no version)`,
  );
  const [oldest = '', newest = ''] = [titles[0], titles.at(-1)];

  const choices =
    `${command(cell, 'promote')} gives ${newest} everything; \`retry\` gives it to ${oldest} and then rolls out from ` +
    'there; `abort` gives it to the same and blocks the rest';
  const message = `traffic is split between ${titles.join(' and ')}, so weights hold; ${choices}`;

  return { phase: 'Paused', reason: 'SeveralVersionsServe', message, stalled: true };
}

/** Backends of unknown version with unlike weights may be a release that someone is trying out. */
function isUneven({ router }: Situation, { version, members }: Release): boolean {
  const weights = members.map((member) => weightRead(router, member) ?? 0);
  const [least, most] = [Math.min(...weights), Math.max(...weights)];

  return version === undefined && most > least * EVEN_RATIO;
}

function unevenWeights({ settings }: Situation, { members }: Release): Wait {
  const message =
    `traffic is split unevenly between ${members.map(({ name }) => name).join(', ')}, whose versions ` +
    `are unknown, so weights hold; describe them with labelled ${settings.ingress.backendKind.kind}s, or make their weights equal`;

  return { phase: 'Paused', reason: 'SeveralVersionsServe', message, stalled: true };
}

/** With nothing to compare it to or return to, the first version gets 100 at once. */
function serveFirstVersion(situation: Situation, record: CellRecord): { record: CellRecord; wait?: Wait } {
  const { catalog, settings, now } = situation;

  const version = desiredVersion(situation, record);
  if (version === undefined) {
    const highest = settings.pin ?? catalog.versions[0] ?? '';
    const backends = freeBackends(situation, record, highest).length;
    const blocked = degraded('VersionBlocked', `${highest} is blocked, and no other version can serve; unblock one`);

    return { record, wait: backends < settings.replicas ? tooFewBackends(situation, highest, backends) : blocked };
  }

  const refusal = startRefusal(situation, record, version);
  if (refusal) return { record, wait: refusal };

  const release = { version, members: freeBackends(situation, record, version) };

  const undelivered = applicationsWait(situation, record, release.members);
  if (undelivered) return { record, wait: undelivered };

  if (ableMembers(situation, release, 1).length === 0) {
    const { healthy, remedy } = settings.ingress.words;
    const message = `${titleOf(release)} has no ${healthy}; ${remedy()}`;
    return { record, wait: waiting('AwaitingHealthyTargets', message) };
  }

  const served = replaceStable(record, giveEverything(situation, release));
  return { record: withHistory(served, now, { version, result: 'Promoted', message: 'nothing served before it' }) };
}
