// Shows a Cell as it changes: a picture on a terminal, and otherwise a line for each change.

import { analysisRunKind, type AnalysisRun } from '../../api/analysis.ts';
import type { Cell } from '../../api/cell.ts';
import { checkKind, type Check } from '../../api/check.ts';
import { keyOf, type KubeObject, type ObjectRef } from '../../api/object.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { Informer } from '../../clients/kube/informer.ts';
import { watchCell, type Sighting } from '../../operations/cell/watch.ts';
import { describeCell } from './lines.ts';
import { drawCell } from './picture.ts';
import { summarize } from './summary.ts';
import { printable } from '../printable.ts';
import type { Screen } from '../screen.ts';

/** Resolves when `signal` aborts. It outlasts the Cell's absence and the cluster's, and says so meanwhile. */
export async function showCellLive(
  client: KubeClient,
  ref: ObjectRef,
  screen: Screen,
  signal: AbortSignal,
): Promise<void> {
  let sighting: Sighting | undefined;
  let shown: string[] = [];

  const options = { namespace: ref.namespace, onChange: show, onContact: show };
  const runs = new Informer(client, analysisRunKind, options);
  const checks = new Informer(client, checkKind, options);

  function show(): void {
    if (!sighting) return;

    const lines = sighting.state === 'present' ? linesOf(sighting.cell, runs, checks, screen) : [notice(ref, sighting)];
    if (screen.isTerminal) screen.setPicture(lines);
    else for (const line of lines) if (!shown.includes(line)) screen.say(line);

    shown = lines;
  }

  try {
    for await (sighting of watchCell(client, ref, { signal })) show();
  } finally {
    await Promise.all([runs.stop(), checks.stop()]);
  }
}

function linesOf(cell: Cell, runs: Informer<AnalysisRun>, checks: Informer<Check>, screen: Screen): string[] {
  const { metadata, status } = cell;
  const problems: string[] = [];

  const named = <T extends KubeObject>(informer: Informer<T>, names: string[] = []): T[] => {
    if (names.length > 0 && 'problem' in informer.contact) problems.push(informer.contact.problem);

    const entries = informer.synced ? names.map((name) => informer.find({ name, namespace: metadata.namespace })) : [];
    return entries.flatMap((entry) => (entry?.valid ? [entry.object] : []));
  };

  const summary = summarize(cell, named(runs, status?.analysisRuns), named(checks, status?.checks));
  const lines = screen.isTerminal ? drawCell(summary, { colours: screen.hasColours }) : describeCell(summary);

  return [...lines, ...problems.map((problem) => printable(`No analysis values: ${problem}`))];
}

function notice(ref: ObjectRef, sighting: Exclude<Sighting, { state: 'present' }>): string {
  return `Cell ${keyOf(ref)}: ${sighting.state === 'absent' ? 'waiting for it to exist' : printable(sighting.problem)}`;
}
