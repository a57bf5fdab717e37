// What the operator reads: which cluster is active, what the handover waits for, and what would end the wait.

import type { HandoverRecord, Holder, Release } from '../../api/handover-record.ts';
import type { Handover } from '../../api/handover.ts';
import { ACTIVE_LABEL_PREFIX } from '../../api/labels.ts';
import type { Report } from '../../api/status.ts';
import { firstFew } from '../../domain/text.ts';
import { formatDuration } from '../../lang/duration.ts';
import { awaitedBystanders, quietMsFor } from './releases.ts';
import { cellOf, isFenced, othersReleasing, secretFor, secretNamed, sightingOf, type Situation } from './situation.ts';

type Wait = Pick<Report, 'state' | 'reason' | 'message'>;

export const ERROR_PHASE = 'Error';

const MAX_NAMED = 5;

/** The name becomes part of a label's key. */
const MAX_NAME_LENGTH = 63;

/** Why the Handover can do nothing at all. */
export function refusalOf({ metadata: { name, namespace } }: Handover, controlNamespace: string): Report | undefined {
  const refused = { state: 'stalled', phase: ERROR_PHASE, fields: {} } as const;

  if (namespace !== controlNamespace) {
    const message = `only a Handover in the control namespace may label clusters; move its Cell to ${controlNamespace}`;
    return { ...refused, reason: 'WrongNamespace', message };
  }
  if (name.length > MAX_NAME_LENGTH) {
    const message = `its name is too long for a label; give its Cell one of at most ${MAX_NAME_LENGTH} characters`;
    return { ...refused, reason: 'InvalidName', message };
  }

  return undefined;
}

export function reportOf(situation: Situation, record: HandoverRecord): Report {
  const { holder, answer } = record;
  const releases = othersReleasing(record);
  const releasing = [...new Set(releases.map(({ cluster }) => cluster))].sort();
  const fields = { active: holder?.cluster, ...(releasing.length > 0 && { releasing }), lastRequest: answer };

  const waits = [...releases.map((release) => releaseWait(situation, release)), ...holderWaits(situation, record)];
  const worst = waits.find(({ state }) => state === 'stalled') ?? waits[0];
  if (!worst) return { state: 'ready', phase: 'Active', reason: 'Active', message: standingOf(holder), fields };

  const isHeldBack = situation.handover.metadata.deletionTimestamp !== undefined;
  const parts = [
    ...(isHeldBack ? ['it is deleted once this handover is over'] : []),
    standingOf(holder),
    ...waits.map(({ message }) => message),
  ];

  const phase = releases.length > 0 ? 'Releasing' : 'Waiting';
  return { state: worst.state, phase, reason: worst.reason, message: parts.join('; '), fields };
}

function standingOf(holder: Holder | undefined): string {
  if (!holder) return 'no cluster is active';

  return `cluster ${holder.cluster} is ${holder.stage === 'labelled' ? 'active' : 'next'}`;
}

function holderWaits(situation: Situation, record: HandoverRecord): Wait[] {
  const { eligible } = situation.handover.spec;
  const { holder } = record;

  if (!holder || !eligible.includes(holder.cluster)) {
    const cause =
      eligible.length === 0
        ? 'spec.eligible is empty until the Cell has a stable cluster'
        : `${eligible.join(', ')} cannot take over, being gone or without a cluster Secret of that name; register one`;

    return [waiting('NoEligibleCluster', cause)];
  }

  if (!secretNamed(situation, holder.cluster)) {
    const remedy = "restore it, or take the cluster's backends out of the Cell so that another can take over";
    return [stalled('SecretMissing', `Secret ${holder.cluster} is missing, and cannot carry the label; ${remedy}`)];
  }
  if (holder.stage === 'labelled' || othersReleasing(record).length > 0) return [];

  const awaited = awaitedBystanders(situation, record).map(({ metadata }) => metadata.name);
  const doing =
    awaited.length > 0 ? `checking that nothing runs in ${firstFew(awaited, MAX_NAMED)}` : 'labelling its Secret';
  return [waiting('Activating', doing)];
}

function releaseWait(situation: Situation, release: Release): Wait {
  const { cluster, server } = release;
  const force = `\`okractl handover force ${cellOf(situation)} --cluster ${cluster}${scopeOf(situation)}\``;

  if (!isFenced(situation, release)) return waiting('Releasing', `releasing cluster ${cluster}`);

  const secret = secretFor(situation, release);
  if (!secret) {
    const cause = secretNamed(situation, cluster) ? `no longer leads to ${hostOf(server)}` : 'is missing';
    const remedy = `restore it, or if the cluster's work has stopped, run ${force}`;
    return stalled('SecretMissing', `Secret ${cluster} ${cause}, so the cluster cannot be seen; ${remedy}`);
  }

  const sighting = sightingOf(situation, secret);
  switch (sighting.state) {
    case 'pending':
      return waiting('Releasing', `looking at the work in cluster ${cluster}`);

    case 'quiet': {
      const period = formatDuration(quietMsFor(situation, release));
      return waiting('Releasing', `cluster ${cluster} is quiet, and must stay so for ${period}`);
    }

    case 'unreachable': {
      const remedy = `restore access, or if its work has stopped, run ${force}`;
      return stalled('ClusterUnreachable', `cluster ${cluster} cannot be read (${sighting.problem}); ${remedy}`);
    }

    case 'running': {
      const work = firstFew(sighting.work, MAX_NAMED);
      const label = ACTIVE_LABEL_PREFIX + cellOf(situation);
      const remedy =
        `workloads are held when their Application syncs (with Argo CD, template on ${label}), ` +
        `and the rest must finish or be deleted; to go on regardless, run ${force}`;

      return waiting('WorkRunning', `waiting for cluster ${cluster}, where ${work}; ${remedy}`);
    }
  }
}

function scopeOf({ handover: { metadata } }: Situation): string {
  return ` -n ${metadata.namespace ?? ''}`;
}

/** The rest of a URL could hold a password. */
function hostOf(server = ''): string {
  return URL.canParse(server) ? new URL(server).host : 'the same server';
}

function waiting(reason: string, message: string): Wait {
  return { state: 'reconciling', reason, message };
}

function stalled(reason: string, message: string): Wait {
  return { state: 'stalled', reason, message };
}
