// What a Cell would do, found with nothing but reads.

import { freezeKind } from '../../api/freeze.ts';
import type { Kind } from '../../api/kind.ts';
import { keyOf, type KubeObject } from '../../api/object.ts';
import type { Aws } from '../../clients/aws/aws.ts';
import { AwsFailure } from '../../clients/aws/failure.ts';
import type { Reader } from '../../clients/kube/access.ts';
import { isForbidden } from '../../clients/kube/errors.ts';
import type { Grounds } from '../../controllers/cell/decide.ts';
import { freezeWait } from '../../controllers/cell/freeze.ts';
import { outdatedView } from '../../controllers/cell/gates.ts';
import { deadlineOf } from '../../controllers/cell/setbacks.ts';
import type { Snapshot } from '../../controllers/cell/snapshot.ts';
import { nextRefusal } from '../../controllers/cell/headline.ts';
import { formatDuration } from '../../lang/duration.ts';
import { DEFAULT_CONTROL_NAMESPACE } from '../cell/foresight.ts';
import { readCell } from '../cell/watch.ts';
import { ClusterCopy } from './cluster-copy.ts';
import type { CellPlan, Gate, Stage } from './plan.ts';
import { project, type Projected } from './projection.ts';
import { explainVersions } from './versions.ts';

export interface PlanRequest {
  cluster: Reader;
  aws: Aws;
  cell: CellPlan['cell'];
  /** Taken to have been applied. */
  overlay?: Overlaid[];
  engine: Snapshot['engine'];
  /** Default: okrad's. */
  controlNamespace?: string | undefined;
  now: number;
}

export interface Overlaid {
  kind: Kind;
  object: KubeObject;
}

export async function planCell(request: PlanRequest): Promise<CellPlan> {
  try {
    return describe(request, await rehearse(request, request.aws));
  } catch (error) {
    if (!(error instanceof AwsFailure)) throw error;

    const plan = describe(request, await rehearse(request, undefined));

    // A failure ends in a remedy for okrad.
    const cause = error.message.replace(/; [^;()]*$/, '');
    const missing = `the AWS changes, and any weights or health that okrad has not reported: ${cause}`;

    return { ...plan, notPreviewed: [missing, ...plan.notPreviewed] };
  }
}

async function rehearse(request: PlanRequest, aws: Aws | undefined): Promise<Projected> {
  const { cluster, cell, overlay = [], engine, controlNamespace = DEFAULT_CONTROL_NAMESPACE, now } = request;

  const unread = new Set<string>();
  const copy = new ClusterCopy(overlookingFreezes(cluster, unread), now);
  for (const { kind, object } of overlay) await copy.apply(kind, object);

  const { metadata } = await readCell(copy, cell);
  if (metadata.deletionTimestamp) throw new Error(`Cell ${keyOf(cell)} is being deleted, so it will do nothing more`);

  const projected = await project({ copy, cell, engine, controlNamespace, aws });
  const guesses = [...unread]
    .sort()
    .map((namespace) => `any Freeze in ${namespace}, since you may not list them there`);

  return { ...projected, guesses: [...projected.guesses, ...guesses] };
}

/** okrad can read them, so the planner's lack of rights is no sign of a freeze. `unread` gets those namespaces. */
function overlookingFreezes(cluster: Reader, unread: Set<string>): Reader {
  return {
    get: (kind, ref) => cluster.get(kind, ref),
    list: (kind, query) =>
      cluster.list(kind, query).catch((error: unknown) => {
        if (kind.kind !== freezeKind.kind || !isForbidden(error)) throw error;

        unread.add(query?.namespace ?? '');
        return { items: [], invalid: [] };
      }),
  };
}

function describe({ cell }: PlanRequest, projected: Projected): CellPlan {
  const { decision, timeline, gates, applications, guesses } = projected;
  const { grounds, report } = decision;
  const { phase, reason, message } = grounds?.headline ?? report;
  const { desiredVersion, clusters, skipped = [] } = grounds ? report.fields : {};

  // The Cell takes a list that failed for okrad's own trouble, and here it is the reader's.
  const unread = grounds && outdatedView(grounds.situation);
  if (unread) throw new Error(`Cell ${keyOf(cell)} cannot be previewed: ${unread.message.replace(/^.*?: /, '')}`);

  const stages = timeline?.stages() ?? [];
  const isRetiring = report.fields.backends?.some(({ role }) => role === 'Retired');
  const isPartial = isRetiring && grounds?.situation.everywhere.isPartial;

  return {
    cell,
    stableVersion: timeline?.formerStable,
    desiredVersion,
    versions: grounds ? explainVersions(grounds, timeline?.formerStable) : [],
    backends: timeline?.start ?? [],
    stages,
    gates: distinct(gates).filter((gate) => !message.includes(gate.message)),
    applications,
    durationSeconds: secondsOf(stages.filter(({ kind }) => kind !== 'Drain')),
    drainSeconds: secondsOf(stages.filter(({ kind }) => kind === 'Drain')),
    outcome: { phase, reason, message, safeToDelete: clusters?.safeToDelete ?? [] },
    nextRefusal: grounds && phase === 'Healthy' ? nextRefusal(grounds.situation, grounds.record) : undefined,
    warnings: [
      ...skipped.map((one) => `${one.name} is skipped: ${one.reason}`),
      ...(grounds ? warningsOf(grounds) : []),
    ],
    notPreviewed: [
      ...guesses,
      ...(isPartial ? ['which clusters become safe to delete, since that needs reads in every namespace'] : []),
    ],
  };
}

function warningsOf({ situation, record, headline }: Grounds): string[] {
  const { deadlineMs } = situation.settings;

  const frozen = freezeWait(situation)?.message;
  const isUnsaid = frozen !== undefined && !headline.message.includes(frozen);

  const warnings = [...situation.settings.warnings, ...(isUnsaid ? [frozen] : [])];
  if (deadlineOf(situation, record) === undefined) return warnings;

  const deadline = `the progressDeadline of ${formatDuration(deadlineMs)}`;
  return [
    ...warnings,
    `the plan ends at a shut gate; once ${deadline} has passed, the rollout stops and traffic returns`,
  ];
}

/** The Cell and its router may tell of the same wait. Health is told backend by backend. */
function distinct(gates: Gate[]): Gate[] {
  return gates.filter(
    ({ reason }, index) =>
      reason === 'AwaitingHealthyTargets' || gates.findIndex((other) => other.reason === reason) === index,
  );
}

function secondsOf(stages: Stage[]): number {
  return stages.flatMap(({ waits }) => waits).reduce((ms, { seconds }) => ms + Math.round(seconds * 1000), 0) / 1000;
}
