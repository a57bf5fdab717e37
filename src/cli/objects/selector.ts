// Reads a label selector as kubectl's `-l` takes it.

import { InvalidArgumentError } from 'commander';
import type { LabelSelector } from '../../api/selector.ts';

type Requirement = NonNullable<LabelSelector['matchExpressions']>[number];

/** `key>1` and `key<1` have no form in a `LabelSelector`, so they are checked on what the server returns. */
export interface Selection {
  matchExpressions: Requirement[];
  bounds: { key: string; isAbove: boolean; limit: bigint }[];
}

const NAME = String.raw`[A-Za-z0-9](?:[\w.-]{0,61}[A-Za-z0-9])?`;
const KEY = String.raw`(?:[a-z0-9][a-z0-9.-]{0,252}/)?${NAME}`;
const VALUE = new RegExp(`^(?:${NAME})?$`);

const ABSENCE = new RegExp(String.raw`^!\s*(?<key>${KEY})$`);
const TERM = new RegExp(
  String.raw`^(?<key>${KEY})(?:\s*(?<sign>[=!]?=|[<>])(?<value>.*)|\s+(?<set>in|notin)\s*\((?<values>.*)\))?$`,
);

/** Commas inside parentheses belong to a set. */
const BETWEEN_TERMS = /,(?![^()]*\))/;

/** An object must also meet the selectors of earlier uses of the flag. */
export function parseSelector(text: string, earlier?: Selection): Selection {
  const terms = text.trim() === '' ? [] : text.split(BETWEEN_TERMS).map((term) => readTerm(term.trim()));
  const parts = earlier ? [earlier, ...terms] : terms;

  return {
    matchExpressions: parts.flatMap(({ matchExpressions }) => matchExpressions),
    bounds: parts.flatMap(({ bounds }) => bounds),
  };
}

export function isWithinBounds(selection: Selection | undefined, labels: Record<string, string> = {}): boolean {
  return (selection?.bounds ?? []).every(({ key, isAbove, limit }) => {
    const value = labels[key] ?? '';
    return /^\d+$/.test(value) && (isAbove ? BigInt(value) > limit : BigInt(value) < limit);
  });
}

function readTerm(term: string): Selection {
  const absent = ABSENCE.exec(term)?.groups?.key;
  if (absent !== undefined) return { matchExpressions: [{ key: absent, operator: 'DoesNotExist' }], bounds: [] };

  const { key, sign, value = '', set, values } = TERM.exec(term)?.groups ?? {};
  if (key === undefined) {
    const forms = 'key=value, key!=value, key in (a,b), key notin (a,b), key or !key';
    throw new InvalidArgumentError(`Cannot read ${JSON.stringify(term)}; write ${forms}.`);
  }

  const exists: Requirement = { key, operator: 'Exists' };
  if (sign === undefined && set === undefined) return { matchExpressions: [exists], bounds: [] };

  if (sign === '<' || sign === '>') {
    if (!/^\d+$/.test(value.trim())) throw new InvalidArgumentError(`${key}${sign} needs a whole number.`);
    return { matchExpressions: [exists], bounds: [{ key, isAbove: sign === '>', limit: BigInt(value) }] };
  }

  const operator = sign === '!=' || set === 'notin' ? 'NotIn' : 'In';
  return { matchExpressions: [{ key, operator, values: (values?.split(',') ?? [value]).map(readValue) }], bounds: [] };
}

function readValue(text: string): string {
  if (VALUE.test(text.trim())) return text.trim();

  throw new InvalidArgumentError(`${JSON.stringify(text.trim())} cannot be the value of a label.`);
}
