// Tells a Cell's state in plain lines, one fact each, so that a log needs only the lines that have changed.

import { stepPosition, type CellSummary, type CheckSummary, type MetricSummary } from './summary.ts';

export function describeCell(cell: CellSummary): string[] {
  const facts = [
    cell.staleness,
    progressOf(cell),
    trafficOf(cell),
    ...cell.metrics.map(latestMeasurementOf),
    ...cell.checks.map(latestResultOf),
    cell.applications.length > 0 ? `applications ready: ${cell.applications.join(', ')}` : undefined,
    cell.handover && `handover: ${cell.handover}`,
    cell.safeToDelete.length > 0 ? `safe to delete: ${cell.safeToDelete.join(', ')}` : undefined,
  ];

  return facts.filter((fact) => fact !== undefined).map((fact) => `Cell ${cell.key}: ${fact}`);
}

function progressOf({ phase, versions, steps, message }: CellSummary): string {
  const label = steps?.labels[steps.current];
  const step = steps && label !== undefined ? `, step ${stepPosition(steps)} (${label})` : '';

  return [`${phase} ${versions}`.trimEnd() + step, message].filter((part) => part !== '').join(': ');
}

function trafficOf({ backends }: CellSummary): string | undefined {
  const shares = backends.flatMap(({ name, version, confirmedWeight }) =>
    confirmedWeight === undefined ? [] : [`${name} (${version}) ${confirmedWeight}%`],
  );

  return shares.length > 0 ? `traffic: ${shares.join(', ')}` : undefined;
}

function latestMeasurementOf({ run, name, taken, measurements }: MetricSummary): string | undefined {
  const latest = measurements.at(-1);
  return latest && `analysis ${run}: ${name} #${taken} ${latest.phase}: ${latest.text}`;
}

function latestResultOf({ name, results }: CheckSummary): string | undefined {
  const latest = results.at(-1);
  return latest && `check ${name} at ${latest.time} ${latest.outcome}: ${latest.text}`;
}
