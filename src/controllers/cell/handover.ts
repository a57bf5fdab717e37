// The Cell's side of a handover: it says which clusters may be active, and reads how far its Handover has come.

import { isDeepStrictEqual } from 'node:util';
import type { HandoverSummary } from '../../api/cell-status.ts';
import { handoverKind, type Handover } from '../../api/handover.ts';
import { typeOf } from '../../api/kind.ts';
import { CLUSTER_LABEL } from '../../api/labels.ts';
import { controlledBy, controllerOf, isControlledBy } from '../../api/object.ts';
import { isActiveFor } from '../../domain/application/active-only.ts';
import { labelValueFrom } from '../../domain/fitted-names.ts';
import { trueCondition } from '../../domain/health/fields.ts';
import type { Child } from './children.ts';
import { clustersOf, findCluster, secretNameOf } from './fleet.ts';
import { attachedMembers, titleOf, type CellRecord, type Member, type Release } from './record.ts';
import type { Replacement } from './replacement.ts';
import type { Situation } from './snapshot.ts';
import { waiting, type Wait } from './wait.ts';

const AWAITING_HANDOVER = 'AwaitingHandover';

/** With no stable version the record may have been lost, and that must not stop the work that runs. */
export function handoverToWrite(situation: Situation, record: CellRecord): Replacement | undefined {
  const { cell, settings, fleet } = situation;
  const read = fleet.handover;

  const isBlind = fleet.doubts.clusters !== undefined || obstacleOf(situation) !== undefined;
  if (!settings.handover || !record.stable || isBlind) return undefined;

  const spec = wantedSpec(situation, record, record.stable);
  const { name, namespace } = cell.metadata;

  if (!read) {
    const metadata = { name, namespace, ownerReferences: [controlledBy(cell)] };
    const created: Handover = { ...typeOf(handoverKind), metadata, spec };
    return { kind: handoverKind, next: created };
  }

  // One that was left behind, or restored from a backup, is adopted: it knows where work may still run.
  const { ownerReferences = [] } = read.metadata;
  const owners = isControlledBy(read, cell) ? ownerReferences : [...ownerReferences, controlledBy(cell)];

  const next = { ...read, metadata: { ...read.metadata, ownerReferences: owners }, spec };
  return isDeepStrictEqual(next, read) ? undefined : { kind: handoverKind, read, next };
}

export function handoverToDelete({ cell, settings, fleet: { handover } }: Situation): Child | undefined {
  const isUnwanted = !settings.handover && handover && isControlledBy(handover, cell);
  return isUnwanted && !handover.metadata.deletionTimestamp ? { kind: handoverKind, object: handover } : undefined;
}

/** Undefined once one of the stable version's clusters is active, and no other has work left. */
export function handoverWait(situation: Situation, record: CellRecord): Wait | undefined {
  const { cell, settings, fleet } = situation;
  if (!settings.handover || !record.stable) return undefined;

  const title = `Handover ${cell.metadata.name}`;
  const progressing = (message: string): Wait => ({ phase: 'Progressing', reason: AWAITING_HANDOVER, message });

  const handover = currentHandover(situation, record);
  if (!handover) {
    const obstacle = obstacleOf(situation) ?? fleet.doubts.clusters;

    return obstacle === undefined
      ? progressing(`waiting for okrad to act on ${title}`)
      : waiting(AWAITING_HANDOVER, `spec.handover cannot be carried out: ${obstacle}`);
  }

  const { spec, status: { active, releasing = [], message = '' } = {} } = handover;

  if (spec.eligible.length === 0) {
    const finding = `no backend of ${titleOf(record.stable)} names its cluster, so none is active`;
    return waiting(AWAITING_HANDOVER, `${finding}; label them with ${CLUSTER_LABEL}`);
  }

  const isDone = active !== undefined && spec.eligible.includes(active) && releasing.length === 0;
  if (isDone && trueCondition(handover, 'Ready')) return undefined;

  return trueCondition(handover, 'Stalled')
    ? { ...waiting(AWAITING_HANDOVER, `${title}: ${message}`), stalled: true }
    : progressing(`${title}: ${message}`);
}

/** Whether work that must not run twice may run in this cluster. `maybe` until the handover is known to be complete. */
export function hasActiveWork(situation: Situation, record: CellRecord, cluster: string): 'yes' | 'maybe' | 'no' {
  const { cell, settings, fleet } = situation;
  const { active, releasing = [] } = fleet.handover?.status ?? {};

  // The label outlives its Handover, and so does the work.
  if (isActiveFor(cell.metadata.name, findCluster(fleet, cluster)?.secret)) return 'yes';

  const isIt = (name: string): boolean => name === secretNameOf(fleet, cluster) || labelValueFrom(name) === cluster;
  if (releasing.some(isIt) || (active !== undefined && isIt(active))) return 'yes';
  if (!settings.handover) return 'no';

  // Until it is Ready, it may still be looking for work in clusters that it does not name.
  const handover = currentHandover(situation, record);
  return handover && trueCondition(handover, 'Ready') ? 'no' : 'maybe';
}

export function summarizeHandover(situation: Situation, record: CellRecord): HandoverSummary | undefined {
  const { settings, fleet } = situation;
  if (!settings.handover || !record.stable) return undefined;

  const { active, releasing = [] } = fleet.handover?.status ?? {};
  const wait = handoverWait(situation, record);

  return {
    complete: wait === undefined,
    active,
    releasing: releasing.length > 0 ? releasing : undefined,
    message: wait?.message,
  };
}

/** The Handover, if it asks for what the record wants and its status is about that. */
function currentHandover(situation: Situation, record: CellRecord): Handover | undefined {
  const { handover } = situation.fleet;
  if (!handover || !record.stable || obstacleOf(situation) !== undefined) return undefined;

  const isWanted = isDeepStrictEqual(handover.spec, wantedSpec(situation, record, record.stable));
  return isWanted && handover.status?.observedGeneration === handover.metadata.generation ? handover : undefined;
}

function obstacleOf({ cell, fleet: { handover, doubts } }: Situation): string | undefined {
  if (doubts.handover !== undefined || !handover) return doubts.handover;

  const title = `Handover ${handover.metadata.name}`;
  if (handover.metadata.deletionTimestamp) return `${title} is being deleted, and is made anew once it has gone`;

  const owner = isControlledBy(handover, cell) ? undefined : controllerOf(handover);
  return owner && `${title} belongs to another ${owner.kind} ${owner.name}; delete it`;
}

function wantedSpec({ fleet, catalog }: Situation, record: CellRecord, stable: Release): Handover['spec'] {
  const namesOf = (backends: Pick<Member, 'cluster'>[]): string[] =>
    clustersOf(backends).map((cluster) => secretNameOf(fleet, cluster));

  const { spec } = fleet.handover ?? {};
  const clusters = new Set(namesOf([...attachedMembers(record), ...catalog.backends]));

  // The first is chosen, so those with traffic lead. The order then stays, or each change of health would be a write.
  const serving = stable.members.filter(({ weight }) => weight > 0);
  const eligible = [...new Set([...namesOf(serving), ...namesOf(stable.members)])];
  const isAsBefore = spec && isDeepStrictEqual(spec.eligible.toSorted(), eligible.toSorted());

  return { ...spec, clusters: [...clusters].sort(), eligible: isAsBefore ? spec.eligible : eligible };
}
