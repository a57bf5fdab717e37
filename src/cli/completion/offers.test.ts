import { Command } from 'commander';
import { expect, test } from 'vitest';
import { clusterCommand } from '../cluster/command.ts';
import { getCommand } from '../get/command.ts';
import { createProgram } from '../program.ts';
import { statusCommand } from '../status/command.ts';
import { addCompletion } from './command.ts';
import { offersAt } from './offers.ts';
import { positionOf } from './position.ts';

const program = addCompletion(createProgram('okractl'))
  .addCommand(getCommand())
  .addCommand(statusCommand())
  .addCommand(clusterCommand())
  .addCommand(new Command('later').alias('l').option('-f, --from <file>').option('--new'));

async function offered(line) {
  const position = positionOf(program, `okractl ${line}`);
  const offers = await offersAt(position, async (of) => [`${of}-1`, `${of}-2`]);
  if (offers === 'files') return 'FILES';

  return offers.flatMap(({ word }) => (word.startsWith(position.partial) ? position.prefix + word : [])).join(' ');
}

test.each([
  ['', 'completion get status cluster later help'],
  ['-n get st', 'status'],
  ['help cl', 'cluster'],
  ['nonsense ', ''],
  ['l --n', '--new --namespace'],
  ['later -f ', 'FILES'],
  ['--kubeconfig=~/', 'FILES'],
  ['--context ', 'contexts-1 contexts-2'],
  ['get -n ', 'namespaces-1 namespaces-2'],
  ['get cells -o ', 'json yaml wide name'],
  ['get cells --output=y', '--output=yaml'],
  ['get cells -ow', '-owide'],
  ['get -A ce', 'cells'],
  ['get cells,alb', 'cells,albconfig'],
  ['get -l "a in (b, c)" pause ', 'pause-1 pause-2'],
  ['get pause pause-1 ', 'pause-2'],
  ['get cell/cell-1 cell/', 'cell/cell-2'],
  ['status ', 'cell cells promotion promotions'],
  ["status 'cell' ", 'cell-1 cell-2'],
  ['status cell web ', ''],
  ['status cell web --timeout ', ''],
  ['cluster can-delete ', 'clusters-1 clusters-2'],
])('after `okractl %s` it offers `%s`', async (line, expected) => {
  expect(await offered(line)).toBe(expected);
});

test('the flags that choose a cluster are read from anywhere on the line', () => {
  const { flags } = positionOf(program, String.raw`A=b okractl --kubeconfig my\ file get -nshop cell --context="a:b" `);

  expect(Object.fromEntries(flags)).toEqual({ kubeconfig: 'my file', namespace: 'shop', context: 'a:b' });
});
