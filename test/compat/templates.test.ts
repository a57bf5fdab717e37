// Argo CD's own expectations of an ApplicationSet's templates.

import { expect, test } from 'vitest';
import { accept, refuse } from '../../src/base/result.ts';
import { dialectOf, renderAll } from '../../src/controllers/fleet/generators/dialect.ts';
import { settleValues } from '../../src/controllers/fleet/generators/values.ts';
import { readCases } from '../support/cases.ts';

/** How okra words the cause of each case that must fail. */
const CAUSES = new Map([
  ['templates-027', /function "functiondoesnotexist" is not defined/],
  ['templates-030', /map has no entry for key "doesnotexist"/],
  ['templates-033', /at <fromYaml .value>: expected a dict, got string/],
  ['templates-035', /at <fromYamlArray .value>: expected a list, got string/],
  ['templates-046', /^values.bad: .*unclosed action/],
  ['templates-047', /^values.bad: .*at <mustFromJson .*not valid JSON/],
]);

const { cases } = readCases('templates.json');

function run({ kind, template, params, goTemplate = true, options, function: name, args }) {
  const dialect = dialectOf({ goTemplate, goTemplateOptions: options }).value;

  if (kind === 'function') {
    return dialect.render(`{{${name} ${args.map((argument) => JSON.stringify(argument)).join(' ')}}}`, { any: '' });
  }
  if (kind !== 'generatorValues') return renderAll(template, 'template', (text) => dialect.render(text, params));

  const values = settleValues(template, params, dialect);
  return values.ok ? accept({ ...values.value.settled, ...values.value.open }) : values;
}

test('every case that must fail has a cause', () => {
  expect(cases.filter(({ error }) => error).map(({ id }) => id)).toEqual([...CAUSES.keys()]);
});

test.each(cases)('$id ($kind)', (each) => {
  expect(run(each)).toEqual(each.error ? refuse(expect.stringMatching(CAUSES.get(each.id))) : accept(each.expected));
});
