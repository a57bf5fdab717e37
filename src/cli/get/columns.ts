// What a table shows of an object: the columns that its kind declares.

import { cellKind } from '../../api/cell.ts';
import type { Column, CustomKind } from '../../api/kind.ts';
import type { RawObject } from '../../api/object.ts';
import { entryOf } from '../../clients/kube/entry.ts';
import { compileJsonPath, isJsonWithinLimits } from '../../domain/analysis/json-path.ts';
import { stepPosition, summarize } from '../cell-view/summary.ts';
import { ageOf } from '../objects/age.ts';

/** Texts by the title of their column, in order. Every object of a kind has the same titles. */
export type Fields = Record<string, string>;

export function fieldsOf(kind: CustomKind, object: RawObject, wide: boolean, now: number): Fields {
  const columns = kind.columns.filter(({ priority }) => wide || !priority);
  const declared: Fields = {
    ...Object.fromEntries(columns.map((column) => [column.name.toUpperCase(), textOf(column, object, now)])),
    AGE: ageOf(object.metadata.creationTimestamp, now),
  };

  const own = kind === cellKind ? cellFields(object) : undefined;
  const { MESSAGE, ...fields } = own ? { ...own, ...(wide && declared), ...own } : declared;

  // A message may be of any length, so it goes last.
  return MESSAGE === undefined ? fields : { ...fields, MESSAGE };
}

/** Says more than a CRD's columns can: how many steps there are, and whether the status is out of date. */
function cellFields(object: RawObject): Fields {
  const entry = entryOf(cellKind, object);
  if (!entry.valid) return { PHASE: 'Invalid', VERSION: '', STEP: '', MESSAGE: entry.problem };

  const { phase, versions, steps, staleness, message } = summarize(entry.object, []);
  return { PHASE: phase, VERSION: versions, STEP: steps ? stepPosition(steps) : '', MESSAGE: staleness ?? message };
}

function textOf({ name, type, jsonPath }: Column, object: unknown, now: number): string {
  const path = compileJsonPath(`{${jsonPath}}`);
  if (!path.ok) throw new Error(`the column ${name} has a wrong path: ${path.problem}`);

  const value = isJsonWithinLimits(object) ? path.value.match(object)?.value : '(too large)';
  if (value === undefined || value === null) return '';
  if (typeof value !== 'string') return JSON.stringify(value);

  return type === 'date' ? ageOf(value, now) : value;
}
