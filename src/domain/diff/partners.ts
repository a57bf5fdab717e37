// Finds the live item that each declared item of a list stands for.

import { itemNamer, type ItemNamer, type Owned } from './fields.ts';
import { childOf } from './tree.ts';

/** By the list's keys, or else by `name`. Undefined if the items can be told apart only by their order. */
export function namedPartners(desired: unknown[], live: unknown[], owned: Owned): (number | undefined)[] | undefined {
  const nameOf = itemNamer(owned) ?? ([desired, live].every(hasDistinctNames) ? byName : undefined);
  if (!nameOf) return undefined;

  const indices = new Map(live.map((item, index) => [nameOf(item), index]));
  return desired.map((item) => indices.get(nameOf(item)));
}

const byName: ItemNamer = (item) => String(childOf(item, 'name'));

function hasDistinctNames(items: unknown[]): boolean {
  const names = items.map((item) => childOf(item, 'name'));
  return names.every((name) => typeof name === 'string') && new Set(names).size === names.length;
}
