// The picture of one Cell, once or live.

import { analysisRunKind } from '../../api/analysis.ts';
import type { Cell } from '../../api/cell.ts';
import { checkKind } from '../../api/check.ts';
import type { Kind } from '../../api/kind.ts';
import type { KubeObject, ObjectRef } from '../../api/object.ts';
import { messageOf } from '../../base/errors.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { readCell } from '../../operations/cell/watch.ts';
import { drawHistory } from '../cell-view/history.ts';
import { showCellLive } from '../cell-view/live.ts';
import { drawCell } from '../cell-view/picture.ts';
import { summarize } from '../cell-view/summary.ts';
import { printable } from '../printable.ts';
import { Screen } from '../screen.ts';
import { stopSignal } from '../signals.ts';

const HISTORY_SHOWN = 5;

export async function showCell(client: KubeClient, ref: ObjectRef): Promise<void> {
  const cell = await readCell(client, ref);
  const runs = await readChildren(client, cell, analysisRunKind, cell.status?.analysisRuns);
  const checks = await readChildren(client, cell, checkKind, cell.status?.checks);

  const picture = drawCell(summarize(cell, runs, checks), { colours: new Screen().hasColours });
  const history = cell.status?.history?.slice(-HISTORY_SHOWN) ?? [];

  console.log([...picture, ...(history.length > 0 ? ['', ...drawHistory(history)] : [])].join('\n'));
}

export async function followCell(client: KubeClient, ref: ObjectRef): Promise<void> {
  const screen = new Screen();

  try {
    await showCellLive(client, ref, screen, stopSignal());
  } finally {
    screen.close();
  }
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
