// Which of a set's Applications are created, changed and deleted now, and what the others wait for.

import { mayDelete, type ApplicationSet } from '../../../api/application-set.ts';
import { isCascade, type Application } from '../../../api/application.ts';
import { frozenBy } from '../../../domain/freeze.ts';
import { deletableNow } from '../rolling-sync/strategy.ts';
import { holdOn, interruptedHold, type Hold } from './grace.ts';
import type { Change, Problem, Snapshot } from './snapshot.ts';
import { successions } from './succession.ts';
import { patchBetween } from './update.ts';

/** An Application that is to be deleted later, or made again once it has gone. */
interface Wait {
  app: Application;
  action: 'create' | 'delete';
  message: string;
}

export interface Decision {
  changes: Change[];
  problems: Problem[];
  waits: Wait[];
  hold: Hold | undefined;
  /** Every generator has answered, and none has a result. */
  isEmpty: boolean;
  wakeAt: number | undefined;
}

export function decide(snapshot: Snapshot, now: number): Decision {
  const { set, candidates, gaps } = snapshot;
  const isEmpty = candidates.length + gaps.length === 0;
  const decision: Decision = {
    changes: [],
    problems: [...gaps],
    waits: [],
    hold: undefined,
    isEmpty,
    wakeAt: undefined,
  };

  write(snapshot, decision);

  // Unknown is not empty.
  if (gaps.length > 0) decision.hold = interruptedHold(set);
  else if (mayDelete(set)) prune(snapshot, decision, now);

  return decision;
}

/** `keepsResources` takes away the finalizer that would delete them. */
export function deletionOf(app: Application, keepsResources: boolean): Change {
  const { finalizers = [] } = app.metadata;
  const others = finalizers.filter((name) => !isCascade(name));
  const isAltered = keepsResources && others.length < finalizers.length;

  return { action: 'delete', app, patch: isAltered ? { metadata: { finalizers: others } } : undefined };
}

/** An Application that was no longer generated when this was turned on still has its finalizer. */
export function preservesResources({ spec }: ApplicationSet): boolean {
  return spec.syncPolicy?.preserveResourcesOnDeletion === true && !spec.template.metadata.finalizers?.some(isCascade);
}

function write({ candidates }: Snapshot, { changes, problems, waits }: Decision): void {
  for (const { generated, live, target } of candidates) {
    const { name } = generated.metadata;

    if (!target.ok) {
      problems.push({ reason: 'ApplicationValidationError', message: `Application ${name}: ${target.problem}` });
    } else if (!live) {
      changes.push({ action: 'create', app: target.value });
    } else if (live.metadata.deletionTimestamp) {
      waits.push({ app: generated, action: 'create', message: `${name} is made again once its deletion has ended` });
    } else {
      const patch = patchBetween(live, target.value);
      if (patch) changes.push({ action: 'update', app: live, patch });
    }
  }
}

function prune(snapshot: Snapshot, decision: Decision, now: number): void {
  const { set, candidates, owned, graceMs, askedAt, freezes } = snapshot;

  const generated = new Set(candidates.map((candidate) => candidate.generated.metadata.name));
  const unwanted = owned.filter(({ metadata }) => !generated.has(metadata.name));
  const doomed = unwanted.filter(({ metadata }) => !metadata.deletionTimestamp);
  if (doomed.length === 0) return;

  const hold = holdOn(snapshot, doomed, owned.length - unwanted.length, now);
  const heldUntil = (hold?.since ?? -Infinity) + graceMs;
  const isHeld = Math.min(now, askedAt) < heldUntil;
  const held = new Set(isHeld ? hold?.names : []);

  decision.hold = hold;
  decision.wakeAt = isHeld ? heldUntil : undefined;

  for (const app of doomed) {
    if (hold && held.has(app.metadata.name)) decision.waits.push({ app, action: 'delete', message: hold.message });
  }

  const due = doomed.filter(({ metadata }) => !held.has(metadata.name));
  if (due.length === 0) return;

  const successionOf = successions(snapshot);
  const inTurn = new Set(deletableNow(set.spec.strategy, unwanted));

  for (const app of due) {
    const { name, finalizers = [] } = app.metadata;
    const wait = (message: string): number => decision.waits.push({ app, action: 'delete', message });

    const cascades = finalizers.some(isCascade) && !preservesResources(set);
    const succession = cascades ? successionOf(app) : undefined;
    const takesResources = succession?.state === 'open';
    const frozen = takesResources && frozenBy(freezes, app, now) && frozenBy(freezes, set, now);

    if (succession?.state === 'waiting') wait(awaitingHeir(name, succession.heir));
    else if (frozen) wait(`${name} is not deleted yet: ${frozen.message}`);
    else if (!inTurn.has(app)) wait(`${name} is deleted once the Applications of later steps are gone`);
    else decision.changes.push(deletionOf(app, !takesResources));

    if (frozen && frozen.until !== undefined) decision.wakeAt = Math.min(decision.wakeAt ?? Infinity, frozen.until);
  }
}

function awaitingHeir(name: string, heir: string): string {
  return `${name} is deleted once ${heir}, which has the same destination, says what it declares; see \`okractl app get ${heir}\``;
}
