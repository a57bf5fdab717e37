// Whether a Freeze holds an object back.

import type { Freeze, FreezeException } from '../api/freeze.ts';
import { controllerOf, timestamp, type KubeObject } from '../api/object.ts';

/** The Freezes of an object's own namespace and of the control namespace. */
export interface Freezes {
  items: Freeze[];
  /** Why there may be others. Unknown is not empty, so that holds everything back too. */
  doubt?: string | undefined;
}

export interface Frozen {
  /** For a status: the reason, and how it ends. */
  message: string;
  /** When to ask again. Another Freeze may outlast this one. */
  until: number | undefined;
}

export function frozenBy({ items, doubt }: Freezes, object: KubeObject, now: number): Frozen | undefined {
  const freeze = items.find((candidate) => isInForce(candidate, now) && !spares(candidate, object));
  if (freeze) return { message: describeFreeze(freeze), until: endOf(freeze) };

  return doubt === undefined ? undefined : { message: `there may be a freeze, since ${doubt}`, until: undefined };
}

export function isInForce(freeze: Freeze, now: number): boolean {
  const end = endOf(freeze);
  return end === undefined || now < end;
}

/** A time that cannot be read ends nothing. */
export function endOf({ spec }: Freeze): number | undefined {
  const end = Date.parse(spec.expireTime ?? '');
  return Number.isNaN(end) ? undefined : end;
}

export function describeFreeze(freeze: Freeze): string {
  const { name, namespace = '' } = freeze.metadata;
  const end = endOf(freeze);
  const period = end === undefined ? '' : ` until ${timestamp(end)}`;

  return `frozen${period}: ${freeze.spec.reason}; \`okractl unfreeze ${name} -n ${namespace}\` ends that`;
}

/** An ApplicationSet's exception covers the Applications that it controls. */
function spares(freeze: Freeze, object: KubeObject): boolean {
  const { kind, metadata } = object;
  const owner = controllerOf(object);
  const names = [{ kind, name: metadata.name }];
  if (kind === 'Application' && owner?.kind === 'ApplicationSet') names.push(owner);

  const isNamed = (exception: FreezeException): boolean =>
    names.some((each) => each.kind === exception.kind && each.name === exception.name) &&
    (exception.namespace ?? freeze.metadata.namespace) === metadata.namespace;

  return freeze.spec.except?.some(isNamed) ?? false;
}
