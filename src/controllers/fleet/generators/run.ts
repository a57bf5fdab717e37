// Runs a tree of generators. The result is whole or it is a refusal, which names the generator.

import { generatorEntry, type GeneratorEntry } from '../../../api/application-set-generators.ts';
import { parseWith } from '../../../api/kind.ts';
import { matchesSelector } from '../../../api/selector.ts';
import { accept, refuse, type Result } from '../../../base/result.ts';
import { ask, type Asking } from './ask.ts';
import { mergedRows, paired, type Row } from './combine.ts';
import { renderAll, type Dialect } from './dialect.ts';
import type { Parameters } from './generator.ts';
import type { Pace } from './pace.ts';
import { flatten, MAX_PARAMETER_SETS, merged, TOO_MANY } from './parameters.ts';
import { partsOf, type GeneratorNode } from './tree.ts';
import { settleValues, withValues } from './values.ts';

export interface Run extends Asking {
  dialect: Dialect;
  pace: Pace;
}

/** The parameters of the generators that come before this one in a matrix. */
type Inherited = Parameters | undefined;

/** One list for each of `nodes`. */
export async function runGenerators(nodes: GeneratorNode[], run: Run, inherited?: Inherited): Promise<Result<Row[][]>> {
  const lists: Row[][] = [];

  for (const node of nodes) {
    const rows = await runNode(node, run, inherited);
    if (!rows.ok) return rows;

    lists.push(rows.value);
  }

  return accept(lists);
}

async function runNode(node: GeneratorNode, run: Run, inherited: Inherited): Promise<Result<Row[]>> {
  await run.pace.breathe();

  const question = questionOf(node, inherited, run.dialect);
  if (!question.ok) return question;

  const rows = await rowsOf(node, question.value, run, inherited);
  if (!rows.ok) return rows;

  const { selector } = question.value;
  const { template } = partsOf(node.entry, node.type);
  const kept: Row[] = [];

  for (const { parameters, overrides } of rows.value) {
    await run.pace.breathe();
    if (selector && !matchesSelector(selector, flatten(parameters))) continue;

    kept.push({ parameters, overrides: template ? [...overrides, template] : overrides });
  }

  return accept(kept);
}

/** The entry with what it inherits filled in. Its values, template and children are rendered in their own turn. */
function questionOf(
  { path, type, entry }: GeneratorNode,
  inherited: Inherited,
  dialect: Dialect,
): Result<GeneratorEntry> {
  const { template, values, ...settings } = partsOf(entry, type);
  const isParent = type === 'matrix' || type === 'merge';
  const written = isParent ? { selector: entry.selector } : { selector: entry.selector, [type]: settings };

  const rendered = inherited ? renderAll(written, path, (text) => dialect.render(text, inherited)) : accept(written);
  return rendered.ok ? parseWith(generatorEntry, rendered.value) : rendered;
}

async function rowsOf(
  node: GeneratorNode,
  question: GeneratorEntry,
  run: Run,
  inherited: Inherited,
): Promise<Result<Row[]>> {
  if (node.entry.matrix) return matrixRows(node, run, inherited);

  if (node.entry.merge) {
    const lists = await runGenerators(node.children, run, inherited);
    return lists.ok ? blaming(node, mergedRows(lists.value, node.entry.merge.mergeKeys)) : lists;
  }

  return blaming(node, await ownRows(node, question, run, inherited));
}

async function matrixRows(node: GeneratorNode, run: Run, inherited: Inherited): Promise<Result<Row[]>> {
  const firsts = await runGenerators(node.children.slice(0, 1), run, inherited);
  if (!firsts.ok) return firsts;

  const rows: Row[] = [];

  for (const first of firsts.value.flat()) {
    const known = inherited ? merged(first.parameters, inherited) : first.parameters;
    const seconds = await runGenerators(node.children.slice(1), run, known);
    if (!seconds.ok) return seconds;

    for (const second of seconds.value.flat()) {
      await run.pace.breathe();

      const row = rows.length < MAX_PARAMETER_SETS ? paired(first, second, run.dialect.goTemplate) : refuse(TOO_MANY);
      if (!row.ok) return blaming(node, row);

      rows.push(row.value);
    }
  }

  return accept(rows);
}

async function ownRows(
  { entry, type }: GeneratorNode,
  question: GeneratorEntry,
  run: Run,
  inherited: Inherited,
): Promise<Result<Row[]>> {
  const values = settleValues(partsOf(entry, type).values ?? {}, inherited, run.dialect);
  if (!values.ok) return values;

  const answer = await ask(question, run);
  if (!answer.ok) return answer;
  if (answer.value.length > MAX_PARAMETER_SETS) return refuse(TOO_MANY);

  const sets: Parameters[] = [];

  for (const parameters of answer.value) {
    await run.pace.breathe();

    const complete = withValues(parameters, values.value, inherited, run.dialect);
    if (!complete.ok) return complete;

    sets.push(complete.value);
  }

  return accept(
    (entry.clusters?.flatList ? [{ clusters: sets }] : sets).map((parameters) => ({ parameters, overrides: [] })),
  );
}

function blaming<T>({ path, type }: GeneratorNode, result: Result<T>): Result<T> {
  return result.ok ? result : refuse(`${path}.${type}: ${result.problem}`);
}
