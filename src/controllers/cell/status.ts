// What the operator reads: a view of the record, the backends and the last reading of the router.

import { REQUEST_ANNOTATION, requestOn } from '../../api/cell-request.ts';
import type { BackendStatus, CellStatus } from '../../api/cell-status.ts';
import { experimentKind } from '../../api/experiment.ts';
import { ACTIVE_LABEL_PREFIX } from '../../api/labels.ts';
import { isControlledBy, type KubeObject } from '../../api/object.ts';
import { matchesSelector } from '../../api/selector.ts';
import type { CommonStatus, Report } from '../../api/status.ts';
import { countApplications } from './applications.ts';
import { isBlocked } from './blocklist.ts';
import { ownChecks } from './checks.ts';
import { ofLatestAttempt } from './children.ts';
import { fightNote } from './drift.ts';
import { clustersOf } from './fleet.ts';
import { freezeWait } from './freeze.ts';
import { hasActiveWork, summarizeHandover } from './handover.ts';
import { presentMembers } from './members.ts';
import { attachedMembers, canaryWeight, runningRollout, titleOf, type CellRecord, type Member } from './record.ts';
import { weightRead } from './router.ts';
import { isClusterInUse } from './routers/usage.ts';
import type { Situation } from './snapshot.ts';
import { desiredVersion, freeBackends, isAbove } from './versions.ts';
import type { Wait } from './wait.ts';

export type CellFields = Omit<CellStatus, keyof CommonStatus>;

export function reportOf({ phase, reason, message, stalled }: Wait, fields: CellFields): Report<CellFields> {
  const needsPerson = stalled === true || phase === 'Degraded';
  const state = needsPerson ? 'stalled' : phase === 'Healthy' ? 'ready' : 'reconciling';

  return { state, phase, reason, message, fields };
}

export function describeCell(situation: Situation, record: CellRecord, headline: Wait): Report<CellFields> {
  const { stable, rollout, history, lastRequest } = record;

  const backends = backendsOf(situation, record);
  const { stillUsed, stillActive, ...clusters } = sortClusters(situation, record, backends);
  const handover = summarizeHandover(situation, record);
  const skipped = skippedOf(situation, record);
  const untried = backends
    .filter((backend) => backend.untried && backend.requestedWeight === 0)
    .map(({ name }) => name);

  const obstacle = situation.everywhere.isPartial
    ? 'okrad cannot see every router and Service (its log says why)'
    : 'another rule, record or default action forwards there';

  const release = situation.settings.handover
    ? 'the handover is complete'
    : `spec.handover moves the label ${ACTIVE_LABEL_PREFIX}${situation.cell.metadata.name}, or you remove it`;

  const unsaid = [handover?.message, freezeWait(situation)?.message].filter(
    (note) => note !== undefined && !headline.message.includes(note),
  );

  const request = requestOn(situation.cell);
  const message = [
    headline.message,
    ...unsaid,
    ...(handover?.complete ? [`the active cluster is ${handover.active ?? ''}`] : []),
    ...(untried.length > 0 && canaryWeight(record) > 0 ? [`no traffic yet: ${untried.join(', ')}`] : []),
    ...(clusters.safeToDelete.length > 0 ? [`safe to delete: ${clusters.safeToDelete.join(', ')}`] : []),
    ...(stillUsed.length > 0 ? [`not safe to delete while ${obstacle}: ${stillUsed.join(', ')}`] : []),
    ...(stillActive.length > 0 ? [`not safe to delete until ${release}: ${stillActive.join(', ')}`] : []),
    ...(skipped.length > 0 ? [`status.skipped names ${skipped.map(({ name }) => name).join(', ')}`] : []),
    ...(request?.ok === false ? [`the annotation ${REQUEST_ANNOTATION} is not a request: ${request.problem}`] : []),
    fightNote(situation, record),
    ...situation.settings.warnings,
  ]
    .filter((part) => part !== undefined)
    .join('; ');

  return reportOf(
    { ...headline, message },
    {
      stableVersion: stable?.version,
      desiredVersion: desiredVersion(situation, record),
      canaryVersion: rollout?.version,
      canaryWeight: rollout && canaryWeight(record),
      currentStepIndex: runningRollout(record)?.step,
      ...childrenOf(situation, record),
      backends,
      ...(skipped.length > 0 && { skipped }),
      clusters,
      applications: countApplications(situation, record, newcomersOf(situation, record)),
      handover,
      history,
      lastRequest,
    },
  );
}

/** The backends that the Applications gate is about. */
function newcomersOf(situation: Situation, record: CellRecord): Member[] {
  const { stable, rollout } = record;
  if (!stable) return freeBackends(situation, record, desiredVersion(situation, record));

  const joining = stable.members.filter(({ undelivered }) => undelivered);
  return [...joining, ...(rollout && rollout.state !== 'ended' ? presentMembers(rollout) : [])];
}

function childrenOf(
  situation: Situation,
  record: CellRecord,
): Pick<CellFields, 'analysisRuns' | 'experiments' | 'checks'> {
  const experiments = ofLatestAttempt(situation.experiments, record);

  const runs = ofLatestAttempt([...situation.runs, ...experiments], record).flatMap((child) =>
    child.kind === experimentKind.kind ? situation.experimentRuns.filter((run) => isControlledBy(run, child)) : [child],
  );

  const names = (objects: KubeObject[]): string[] | undefined =>
    objects.length > 0 ? objects.map(({ metadata }) => metadata.name) : undefined;

  return { analysisRuns: names(runs), experiments: names(experiments), checks: names(ownChecks(situation, record)) };
}

function backendsOf(situation: Situation, record: CellRecord): BackendStatus[] {
  const { cell, router, catalog } = situation;
  const { stable, rollout, idle } = record;

  const row = (
    member: Omit<Member, 'weight'>,
    version: string | undefined,
    role: BackendStatus['role'],
  ): BackendStatus => {
    const { name, id, cluster, tried } = member;
    const confirmedWeight = router.reading?.isUnaccepted
      ? cell.status?.backends?.find((backend) => backend.name === name)?.confirmedWeight
      : weightRead(router, member);

    return {
      ...router.describe(id),
      name,
      version,
      cluster,
      role,
      requestedWeight: attachedMembers(record).find((other) => other.id === id && other.name === name)?.weight,
      confirmedWeight,
      healthyTargets: router.reading?.healthyTargets?.get(id),
      standby: router.reading?.backends.get(id)?.standby,
      untried: (role === 'Canary' && !tried && !confirmedWeight) || undefined,
    };
  };

  const detached = catalog.backends.filter(
    ({ name, id }) => !attachedMembers(record).some((other) => other.name === name && other.id === id),
  );

  return [
    ...(stable?.members.map((member) => row(member, stable.version, 'Stable')) ?? []),
    ...(rollout?.members.map((member) => row(member, rollout.version, 'Canary')) ?? []),
    ...idle.map((member) => row(member, member.version, 'Draining')),
    ...detached.map((backend) => row(backend, backend.version, detachedRole(situation, record, backend))),
  ];
}

function detachedRole(
  situation: Situation,
  record: CellRecord,
  { id, version }: { id: string; version: string },
): BackendStatus['role'] {
  const { router } = situation;
  const { stable, superseded } = record;

  const isFinished =
    isAbove(stable?.version, version) || superseded.includes(version) || isBlocked(situation, record, version);
  if (!stable || !isFinished || version === desiredVersion(situation, record)) return 'Unused';

  // It is retired only once a reading no longer shows it.
  return router.reading && !router.reading.backends.has(id) ? 'Retired' : 'Draining';
}

function sortClusters(
  situation: Situation,
  record: CellRecord,
  backends: BackendStatus[],
): Record<'names' | 'safeToDelete' | 'stillUsed' | 'stillActive', string[]> {
  const names = clustersOf(backends);

  const retired = names.filter((name) => backends.every(({ cluster, role }) => cluster !== name || role === 'Retired'));
  const stillUsed = retired.filter((name) => isClusterInUse(situation.everywhere, name));
  const stillActive = retired.filter((name) => hasActiveWork(situation, record, name) !== 'no');
  const safeToDelete = retired.filter((name) => !stillUsed.includes(name) && !stillActive.includes(name));

  return { names, safeToDelete, stillUsed, stillActive };
}

function skippedOf(situation: Situation, record: CellRecord): { name: string; reason: string }[] {
  const { catalog, settings, unreadable } = situation;

  const broken = unreadable
    .filter(({ object }) => object.kind === settings.ingress.backendKind.kind)
    .filter(({ object }) => matchesSelector(settings.selector, object.metadata.labels))
    .map(({ object, problem }) => ({ name: object.metadata.name, reason: problem }));

  const misplaced = [record.stable, record.rollout].flatMap((side) => {
    if (!side) return [];

    const relabelled = catalog.backends
      .filter(({ name, version }) => version !== side.version && side.members.some((member) => member.name === name))
      .map(({ name, version }) => ({ name, reason: `it is labelled ${version}, but stays part of ${titleOf(side)}` }));

    const isOpen = !('state' in side) || side.state !== 'ended';
    const crowdedOut = isOpen ? freeBackends(situation, record, side.version) : [];

    return [
      ...relabelled,
      ...crowdedOut.map(({ name }) => ({ name, reason: `the ${settings.ingress.words.place} has no room for it` })),
    ];
  });

  return [...catalog.skipped, ...broken, ...misplaced];
}
