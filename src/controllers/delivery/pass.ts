// One pass over an Application that is not being deleted: compare, sync if that is due, and report.

import { isUnderWay } from '../../api/application-operation.ts';
import { isConflict, KubeError } from '../../clients/kube/errors.ts';
import { decideAutomation, type Automation } from './automation-decide.ts';
import { wantedFinalizers, whileHolding } from './deletion/finalizers.ts';
import { describeApplication, type Finding, type Sight } from './status.ts';
import { isHeld } from './sync/hooks.ts';
import { advance, start, type OperationSetting } from './sync/operation.ts';
import { destinationNote } from './sync/pin.ts';
import { tidyHooks } from './sync/tidy.ts';
import type { Sighting } from './targets.ts';
import type { Visit } from './visit.ts';

type Setting = Pick<OperationSetting, 'waveDelayMs' | 'memory'>;

/** A cluster that could not be read is tried again this soon. One that is being watched says itself when it is back. */
const AFTER_SILENCE_MS = 5000;

/** Resolves to the time by which to come back. */
export async function deliver(visit: Visit, sighting: Sighting, setting: Setting): Promise<number | undefined> {
  const { ledger, context, surveyor, keeper } = visit;
  const { clock } = context;

  let sight = await takeOver(visit, sighting);
  const untidy = await tidy(visit, sight);

  let automation: Automation = {};
  if (!isUnderWay(ledger.state)) {
    automation = ledger.operation ? {} : automate(visit, sight);

    const request = ledger.operation ?? automation.operation;
    if (request) start(ledger, request, clock.now());
  }

  report(visit, sight, [automation.finding, untidy]);

  let wakeAt = automation.wakeAt;
  const wasSyncing = isUnderWay(ledger.state);

  if (wasSyncing) {
    wakeAt = await advance(visit, {
      ...setting,
      target: sight.target,
      hooks: sight.snapshot?.hooks,
      checkedAt: sighting.checkedAt,
    });
    await keeper.follow();
    sight = await observe(visit, sighting);

    // The write that ends a sync also shows what it achieved, so nobody reads an old status beside a new result.
    report(visit, sight, [isUnderWay(ledger.state) ? undefined : automate(visit, sight).finding, untidy]);
  }

  await ledger.save();
  if (!sight.snapshot) return Math.min(wakeAt ?? Infinity, clock.now() + AFTER_SILENCE_MS);

  if (wasSyncing) await tidy(visit, sight);
  surveyor.finish();
  return wakeAt;
}

/** Never rejects because of the cluster or the sources: what is wrong with them is a finding. */
async function observe(
  { surveyor, cluster }: Pick<Visit, 'surveyor' | 'cluster'>,
  { target }: Sighting,
): Promise<Sight> {
  const failed = (message: string): Finding => ({ type: 'ComparisonError', message });

  try {
    const snapshot = target.ok ? await surveyor.look(target.value.rendering) : target;
    if (target.ok && snapshot.ok) return { target: target.value, snapshot: snapshot.value, findings: [] };

    const findings = snapshot.ok ? [] : [failed(snapshot.problem)];
    return { target: target.ok ? target.value : undefined, snapshot: await surveyor.lookWithoutSources(), findings };
  } catch (error) {
    if (!(error instanceof KubeError)) throw error;

    const findings = [...(target.ok ? [] : [failed(target.problem)]), failed(cluster.problemOf(error))];
    return { target: target.ok ? target.value : undefined, snapshot: undefined, findings };
  }
}

/** What is compared must be what okra's next apply would change, so ownership is put right first. */
async function takeOver(visit: Visit, sighting: Sighting): Promise<Sight> {
  const { cluster, surveyor } = visit;

  const sight = await observe(visit, sighting);
  const adoptions = sight.snapshot?.adoptions ?? [];
  if (adoptions.length === 0) return sight;

  const outcomes = await Promise.allSettled(adoptions.map(({ kind, live, patch }) => cluster.patch(kind, live, patch)));
  const errors = outcomes.flatMap((outcome): unknown[] => (outcome.status === 'rejected' ? [outcome.reason] : []));
  if (errors.some(isConflict)) throw errors.find(isConflict);

  for (const { ref } of adoptions) surveyor.forget(ref);
  const { findings, ...after } = await observe(visit, sighting);

  return {
    ...after,
    findings: [...findings, ...errors.map((error) => ({ type: 'AdoptionWarning', message: cluster.problemOf(error) }))],
  };
}

/** A hook that the cluster will not let go of must not keep the status from being written. */
async function tidy({ cluster, ledger }: Visit, { snapshot }: Sight): Promise<Finding | undefined> {
  try {
    if (snapshot) await tidyHooks(cluster, snapshot.hooks, ledger.stored.status?.operationState);
    return undefined;
  } catch (error) {
    if (!(error instanceof KubeError) || isConflict(error)) throw error;
    return { type: 'HookWarning', message: cluster.problemOf(error) };
  }
}

function automate({ scene, ledger, context }: Visit, { target, snapshot }: Sight): Automation {
  if (!target || !snapshot?.declarations) return {};

  const now = context.clock.now();
  const windowObjection = scene.project.windowObjection(scene.app, scene.destination, {
    manual: false,
    startedAt: undefined,
    now,
  });

  return decideAutomation(
    { app: ledger.draft, target, snapshot, destination: destinationNote(scene), windowObjection },
    now,
  );
}

function report({ ledger, scene, keeper, context }: Visit, sight: Sight, more: (Finding | undefined)[]): void {
  const warnings = scene.project.warnings.map((message) => ({ type: 'ProjectWarning', message }));
  const findings = [
    ...sight.findings,
    ...keeper.findings,
    ...more.filter((finding) => finding !== undefined),
    ...warnings,
  ];

  ledger.status = describeApplication(ledger.draft, { ...sight, findings }, context.clock.now());

  const { declarations, hooks } = sight.snapshot ?? {};
  if (declarations) ledger.finalizers = wantedFinalizers(ledger.finalizers, declarations.hooks);
  if (hooks?.every(({ live }) => !isHeld(live)) && !isUnderWay(ledger.state)) {
    ledger.finalizers = whileHolding(ledger.finalizers, false);
  }
}
