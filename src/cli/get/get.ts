// `okractl get`: lists Cells, or shows one, once or live.

import type { Command } from 'commander';
import { analysisRunKind } from '../../api/analysis.ts';
import { cellKind, type Cell } from '../../api/cell.ts';
import { checkKind } from '../../api/check.ts';
import type { Kind } from '../../api/kind.ts';
import { keyOf, type KubeObject, type ObjectRef } from '../../api/object.ts';
import { messageOf } from '../../base/errors.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { entryOf, type Entry } from '../../clients/kube/entry.ts';
import { noSuchCell, readCell, watchCell } from '../../operations/cell-watch.ts';
import { drawCell } from '../cell-view/picture.ts';
import { stepPosition, summarize } from '../cell-view/summary.ts';
import { listOf, outputOption, printObject, type OutputFormat } from '../output.ts';
import { printable } from '../printable.ts';
import { Screen } from '../screen.ts';
import { withSession, type Session } from '../session.ts';
import { stopSignal } from '../signals.ts';
import { verbCommand } from '../subject.ts';
import { table } from '../table.ts';

interface GetFlags {
  watch?: true;
  allNamespaces?: true;
  output?: OutputFormat;
}

const HISTORY_SHOWN = 5;

export function getCommand(): Command {
  return verbCommand('get', '[name]')
    .description('list Cells, or show one')
    .option('-w, --watch', 'keep showing the Cell as it changes')
    .option('-A, --all-namespaces', 'list the Cells of every namespace')
    .addOption(outputOption())
    .action((_kind: string, name: string | undefined, flags: GetFlags, command: Command) => {
      if (flags.watch && name === undefined) command.error('error: --watch needs the name of a Cell');
      if (flags.allNamespaces && name !== undefined) command.error('error: --all-namespaces is only for listing');

      return withSession(command, (session) => {
        if (name === undefined) return list(session, flags);

        const ref = { name, namespace: session.namespace };
        return flags.watch ? watch(session.client, ref, flags) : show(session.client, ref, flags);
      });
    });
}

async function list({ client, namespace }: Session, { allNamespaces, output }: GetFlags): Promise<void> {
  const { items } = await client.listRaw(cellKind, allNamespaces ? {} : { namespace });

  if (output) {
    printObject(listOf(items), output);
  } else if (items.length === 0) {
    console.error(`No Cells in ${allNamespaces ? 'any namespace' : `namespace ${namespace}`}.`);
  } else {
    const titles = ['NAMESPACE', 'NAME', 'PHASE', 'VERSION', 'STEP', 'MESSAGE'];
    const rows = [titles, ...items.map((item) => rowOf(entryOf(cellKind, item)))];

    console.log(table(allNamespaces ? rows : rows.map((row) => row.slice(1))).join('\n'));
  }
}

function rowOf(entry: Entry<Cell>): string[] {
  const { namespace = '', name } = entry.object.metadata;
  if (!entry.valid) return [namespace, name, 'Invalid', '-', '-', printable(entry.problem)];

  const { phase, versions, steps, staleness, message } = summarize(entry.object, []);
  return [namespace, name, phase, versions || '-', steps ? stepPosition(steps) : '-', staleness ?? message];
}

async function show(client: KubeClient, ref: ObjectRef, { output }: GetFlags): Promise<void> {
  if (output) {
    const object = await client.getRaw(cellKind, ref);
    if (!object) throw noSuchCell(ref);

    printObject(object, output);
    return;
  }

  const cell = await readCell(client, ref);
  const runs = await readChildren(client, cell, analysisRunKind, cell.status?.analysisRuns);
  const checks = await readChildren(client, cell, checkKind, cell.status?.checks);

  const summary = summarize(cell, runs, checks);
  const colours = new Screen().hasColours;

  console.log([...drawCell(summary, { colours }), ...historyOf(cell)].join('\n'));
}

/** Someone who may read Cells but not their children still gets the rest of the picture. */
async function readChildren<T extends KubeObject>(
  client: KubeClient,
  { metadata: { namespace } }: Cell,
  kind: Kind<T>,
  names: string[] = [],
): Promise<T[]> {
  try {
    const children = await Promise.all(names.map((name) => client.get(kind, { name, namespace })));
    return children.filter((child) => child !== undefined);
  } catch (error) {
    console.error(printable(`No analysis values: ${messageOf(error)}`));
    return [];
  }
}

function historyOf({ status }: Cell): string[] {
  const rows = (status?.history ?? [])
    .slice(-HISTORY_SHOWN)
    .map(({ time, version = '-', result, message }) => [time, version, result, message].map(printable));

  return rows.length === 0 ? [] : ['', ...table([['TIME', 'VERSION', 'RESULT', 'MESSAGE'], ...rows])];
}

async function watch(client: KubeClient, ref: ObjectRef, { output }: GetFlags): Promise<void> {
  // A mistyped name or a missing permission should fail, not be waited out.
  if (!(await client.getRaw(cellKind, ref))) throw noSuchCell(ref);

  if (output) return printVersions(client, ref, output);

  const [{ Screen }, { showCellLive }] = await Promise.all([import('../screen.ts'), import('../cell-view/live.ts')]);
  const screen = new Screen();

  await showCellLive(client, ref, screen, stopSignal());
  screen.close();
}

async function printVersions(client: KubeClient, ref: ObjectRef, output: OutputFormat): Promise<void> {
  for await (const sighting of watchCell(client, ref, { signal: stopSignal() })) {
    if (sighting.state === 'present') printObject(sighting.cell, output);
    else console.error(`Cell ${keyOf(ref)}: ${printable(sighting.state === 'absent' ? 'deleted' : sighting.problem)}`);
  }
}
