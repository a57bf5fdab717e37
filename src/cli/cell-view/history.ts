// A Cell's history as a table.

import type { HistoryEntry } from '../../api/cell-status.ts';
import { printable } from '../printable.ts';
import { table } from '../table.ts';

export function drawHistory(history: HistoryEntry[]): string[] {
  const rows = history.map(({ time, version = '-', result, message }) => [time, version, result, message]);

  return table([['TIME', 'VERSION', 'RESULT', 'MESSAGE'], ...rows.map((row) => row.map(printable))]);
}
