// The order in which a Cell's rules apply.

import type { Blocklist } from '../../api/blocklist.ts';
import type { Pace } from '../../api/labels.ts';
import type { Report } from '../../api/status.ts';
import { fightEndsAt } from '../../domain/repairs.ts';
import { adopt } from './adoption.ts';
import { newRun } from './analysis.ts';
import { readCatalog } from './backends.ts';
import { forgetAppliedEdits, nextBlocklist } from './blocklist.ts';
import { checksToDelete, checksToWrite, overdueTimes } from './checks.ts';
import { lastAttempt, leftovers, type Leftovers } from './children.ts';
import { lossWarning, noteRepair, repairWarning } from './drift.ts';
import { followEdits } from './edits.ts';
import { awaitsUnwatched } from './experiments.ts';
import { freezeWait } from './freeze.ts';
import { outdatedView } from './gates.ts';
import { handoverToDelete, handoverToWrite } from './handover.ts';
import { headlineOf } from './headline.ts';
import { departureTimes, joinNewcomers, refreshMembers } from './members.ts';
import { rebalance } from './rebalance.ts';
import { emptyRecord, runningRollout, type CellRecord } from './record.ts';
import type { Replacement } from './replacement.ts';
import { answerRequest, refuseRequest } from './requests.ts';
import { forgetResolvedFailure, startRollout } from './restart.ts';
import { drainedAt, retire } from './retire.ts';
import { retreatIfReady, wantedRetreat } from './retreat.ts';
import { roleChanges, type RoleChange } from './roles.ts';
import { healthyTargets, isConfirmed } from './router.ts';
import { openRouter } from './routers/ingress.ts';
import { deadlineOf, heedDeadline, heedDesiredVersion, heedLosses, heedVerdicts } from './setbacks.ts';
import { readSettings } from './settings.ts';
import type { Situation, Snapshot } from './snapshot.ts';
import { describeCell, reportOf, type CellFields } from './status.ts';
import { takeSteps } from './steps.ts';
import { suspensionOf, whileSuspended } from './suspension.ts';
import { verdictAt } from './verification.ts';
import { degraded, type Wait } from './wait.ts';

/** Only the write to the router must succeed for the decision to count. */
export interface Decision extends Partial<Leftovers> {
  router?: Replacement | undefined;
  blocklist?: Blocklist | undefined;
  children?: Replacement[];
  /** For the Secrets of its clusters. No other write waits for these. */
  roles?: RoleChange[];
  /** For an Event, once the writes are made. */
  warning?: { reason: string; message: string } | undefined;
  report: Report<CellFields>;
  wakeAt?: number | undefined;
  /** Absent when the Cell cannot even open its router. */
  grounds?: Grounds;
}

/** What a decision rests on, for whoever has to explain it. */
export interface Grounds {
  situation: Situation;
  record: CellRecord;
  headline: Wait;
  /** When its planned waits end, as against deadlines and lookups. */
  planned: number[];
}

/** What is not watched is looked up this often: other Cells' routers, and the ReplicaSets and runs of experiments. */
const RECHECK_MS = 5000;

type Rule = (situation: Situation, record: CellRecord) => CellRecord;

const BEFORE_STEPS: Rule[] = [
  // Every later rule must see the backends as they are now.
  refreshMembers,
  joinNewcomers,
  noteRepair,

  // Bad news comes before edits and requests, so that neither a new attempt nor an approval can outrun it.
  heedVerdicts,
  heedLosses,
  followEdits,

  // A request names the rollout that its sender saw, so it is answered before that rollout can be replaced.
  answerRequest,
  heedDesiredVersion,
  forgetResolvedFailure,

  // Traffic leaves what has stopped before anything else gets it.
  rebalance,
  retreatIfReady,
  startRollout,
];

/** A step may have stopped the rollout or replaced stable, and that goes into the same write. */
const AFTER_STEPS: Rule[] = [rebalance, joinNewcomers, retire];

export function decide(snapshot: Snapshot, now: number): Decision {
  const { cell } = snapshot;

  const settings = readSettings(cell, snapshot.controlNamespace);
  if (!settings.ok) return refusal(snapshot, degraded('InvalidSpec', settings.problem));

  const router = openRouter(cell, settings.value.ingress, snapshot);
  if (!router.ok) return refusal(snapshot, degraded('RouterUnusable', router.problem));

  const catalog = readCatalog(router.value, settings.value);
  const situation = { ...snapshot, now, settings: settings.value, router: router.value, catalog };

  const { record, headline } = advance(situation, recall(situation));
  const report = describeCell(situation, record, headline);
  const hasRetired = report.fields.backends?.some(({ role, cluster }) => role === 'Retired' && cluster !== undefined);

  const planned = [
    headline.until,
    ...departureTimes(record),
    ...record.idle.map((member) => drainedAt(situation, member)),
  ].filter((time) => time !== undefined);

  const times = [
    ...planned,
    deadlineOf(situation, record),
    freezeWait(situation)?.until,
    fightEndsAt(record.repairs),
    ...overdueTimes(situation, record),
    hasRetired || awaitsUnwatched(situation, record) ? now + RECHECK_MS : undefined,
  ]
    .filter((time) => time !== undefined)
    .filter((time) => time > now);

  const { toEnd, toDelete } = leftovers(situation, record);
  const awaited = [missingBackgroundRun(situation, record), headline.child].filter((child) => child !== undefined);
  const fleet = fleetWrites(situation, record, report.fields);

  return {
    router: router.value.write(record, paceOf(situation, record)),
    blocklist: nextBlocklist(situation, record),
    children: [...awaited, ...checksToWrite(situation, record), ...fleet.children],
    toEnd,
    toDelete: [...toDelete, ...checksToDelete(situation, record), ...fleet.toDelete],
    roles: fleet.roles,
    warning: lossWarning(situation) ?? repairWarning(situation, record),
    report,
    wakeAt: times.length > 0 ? Math.min(...times) : undefined,
    grounds: { situation, record, headline, planned },
  };
}

/** During a suspension the record may not be where the traffic is, so nothing follows it. */
function fleetWrites(
  situation: Situation,
  record: CellRecord,
  { backends = [] }: CellFields,
): Required<Pick<Decision, 'children' | 'toDelete' | 'roles'>> {
  if (suspensionOf(situation)) return { children: [], toDelete: [], roles: [] };

  return {
    children: [handoverToWrite(situation, record)].filter((child) => child !== undefined),
    toDelete: [handoverToDelete(situation)].filter((child) => child !== undefined),
    roles: roleChanges(situation, record, backends),
  };
}

/** Writes nothing, and leaves the rest of status as it was last known. */
function refusal({ cell }: Snapshot, headline: Wait): Decision {
  const { observedGeneration, conditions, phase, reason, message, lastSyncTime, ...fields } = cell.status ?? {};
  return { report: reportOf(headline, fields) };
}

/** The stored record, less what has been seen done since. */
function recall(situation: Situation): CellRecord {
  const { router } = situation;

  // Any request was meant for the Cell as an earlier record had it.
  if (!router.record) {
    const fresh = emptyRecord(lastAttempt(situation), situation.cell.status?.stableVersion);
    return refuseRequest(situation, fresh, 'it is older than the record');
  }

  const record = forgetAppliedEdits(situation, router.record);
  return isConfirmed(router, record) ? { ...record, haste: undefined } : record;
}

function advance(situation: Situation, recalled: CellRecord): { record: CellRecord; headline: Wait } {
  const apply = (rules: Rule[], start: CellRecord): CellRecord =>
    rules.reduce((record, rule) => rule(situation, record), start);

  const suspension = suspensionOf(situation);
  if (suspension) return { record: whileSuspended(situation, recalled, suspension), headline: suspension };

  const adoption = recalled.stable ? { record: recalled } : adopt(situation, recalled);
  const stepped = takeSteps(situation, apply(BEFORE_STEPS, adoption.record));
  const record = apply(AFTER_STEPS, heedDeadline(situation, stepped.record, stepped.wait));

  const headline = record.stable ? headlineOf(situation, record, record.stable, stepped.wait) : adoption.wait;
  if (!headline) throw new Error('a Cell with no stable version must say what it waits for');

  return { record, headline };
}

function missingBackgroundRun(situation: Situation, record: CellRecord): Replacement | undefined {
  const rollout = runningRollout(record);
  if (rollout?.background !== 'watched' || rollout.hold || verdictAt(situation, rollout, 'background')) {
    return undefined;
  }

  return outdatedView(situation) ? undefined : newRun(situation, record, rollout, 'background');
}

function paceOf(situation: Situation, record: CellRecord): Pace {
  const { router, settings } = situation;
  const { stable, rollout, haste } = record;

  if (haste) return 'urgent';
  if (settings.suspend || !stable) return 'settled';

  const isUnderWay =
    rollout !== undefined && (rollout.state !== 'halted' || rollout.members.some(({ weight }) => weight > 0));
  const isUnchecked = stable.members.some((member) => healthyTargets(router, member) === undefined);
  const isRetreating = (wantedRetreat(situation, record)?.targets.length ?? 0) > 0;

  return isUnderWay || isUnchecked || isRetreating ? 'moving' : 'settled';
}
