// A result that would delete most of a set may be a passing fault, so it must last a while first.

import { DELETION_GRACE_ANNOTATION, type ApplicationSet } from '../../../api/application-set.ts';
import type { Application } from '../../../api/application.ts';
import { timestamp } from '../../../api/object.ts';
import type { Snapshot } from './snapshot.ts';

/** The set's status is its record: the condition has the time, and `requiresPruning` marks the Applications. */
export interface Hold {
  names: string[];
  /** Undefined while the generators give no whole result. The period starts again once they do. */
  since: number | undefined;
  message: string;
}

export const HELD_CONDITION = 'DeletionHeld';

/** `doomed` are no longer generated, and `staying` counts the set's other Applications. */
export function holdOn(snapshot: Snapshot, doomed: Application[], staying: number, now: number): Hold | undefined {
  const { set, graceMs, candidates, peak } = snapshot;
  const earlier = recordedHold(set);

  const all = doomed.map(({ metadata }) => metadata.name);
  const stillHeld = all.filter((name) => earlier.names.has(name));

  // Those that are held stay so even when their replacements have made the set larger.
  const newlyLost = all.length - stillHeld.length;
  const isDrastic = newlyLost > staying || (newlyLost > 0 && candidates.length < peak / 2);
  const names = isDrastic ? all : stillHeld;
  if (names.length === 0 || graceMs === 0) return undefined;

  // A status holds whole seconds, and rounding must not shorten the period.
  const since = (isDrastic ? undefined : earlier.since) ?? Math.ceil(now / 1000) * 1000;

  const count = names.length === 1 ? '1 Application is' : `${names.length} Applications are`;
  const cause =
    candidates.length === 0 ? `the generators give nothing, so ${count}` : `${count} no longer generated, and`;
  const { namespace = '', name } = set.metadata;
  const remedy = `kubectl annotate appset ${name} -n ${namespace} --overwrite ${DELETION_GRACE_ANNOTATION}=0`;

  return {
    names,
    since,
    message: `${cause} kept until ${timestamp(since + graceMs)}; \`${remedy}\` turns this wait off`,
  };
}

/** For a pass that cannot tell what is generated. */
export function interruptedHold(set: Pick<ApplicationSet, 'status'>): Hold | undefined {
  const names = [...recordedHold(set).names];
  const message = 'the grace period starts again when the generators give a whole result';

  return names.length > 0 ? { names, since: undefined, message } : undefined;
}

export function recordedHold({ status }: Pick<ApplicationSet, 'status'>): {
  names: Set<string>;
  since: number | undefined;
} {
  const condition = status?.conditions?.find(({ type }) => type === HELD_CONDITION);
  const marked = condition && status?.resources?.filter(({ requiresPruning }) => requiresPruning);
  const since = condition?.status === 'True' ? Date.parse(condition.lastTransitionTime ?? '') : NaN;

  return { names: new Set(marked?.map(({ name = '' }) => name)), since: Number.isNaN(since) ? undefined : since };
}
