// Reads a Cell's spec: fills in the defaults, and refuses by name what cannot be honoured.

import type { Cell, CellSpec } from '../../api/cell.ts';
import { VERSION_LABEL } from '../../api/labels.ts';
import type { LabelSelector } from '../../api/selector.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { parseVersion } from '../../domain/version.ts';
import { parseDuration } from '../../lang/duration.ts';
import type { Ingress } from './router.ts';
import { readIngress } from './routers/ingress.ts';
import { NO_STRATEGY, readStrategy, readThreshold, type Strategy } from './strategy.ts';

const DEFAULT_DEADLINE_MS = 30 * 60_000;
const DEFAULT_DRAIN_MS = 5 * 60_000;

/** The Cell's name is a label value on its runs and Pauses, and ends a label's key on its clusters' Secrets. */
const MAX_NAME_LENGTH = 63;

export interface Settings extends Strategy {
  ingress: Ingress;
  suspend: boolean;
  selector: LabelSelector;
  versionLabels: string[];
  replicas: number;
  minHealthyTargets: number;
  applications: CellSpec['applications'];
  handover: boolean;
  pin: string | undefined;
  threshold: number | undefined;
  deadlineMs: number;
  drainMs: number;
  /** What else is wrong with the spec. No weight rises while this is set, but traffic can still return. */
  problem?: string | undefined;
  warnings: string[];
}

/** Refuses only when it cannot tell which traffic the Cell steers. By default the Cell is taken to be in the right place. */
export function readSettings(cell: Cell, controlNamespace = cell.metadata.namespace): Result<Settings> {
  const { metadata, spec = {} } = cell;

  if (metadata.name.length > MAX_NAME_LENGTH) {
    return refuse(`metadata.name is longer than ${MAX_NAME_LENGTH} characters; give the Cell a shorter name`);
  }

  const ingress = readIngress(cell);
  if (!ingress.ok) return ingress;

  const { versionLabels = [], ...selector } = ingress.value.backendSelector ?? {};
  const labels = [...versionLabels, ...(spec.versionedBy?.label ? [spec.versionedBy.label] : [])];

  // Each is read on its own, so that a mistake in one does not undo the others.
  const strategy = readStrategy(spec.updateStrategy);
  const pin = readPin(spec.version);
  const deadline = readDeadline(spec.progressDeadline);
  const drain = readDuration('spec.drain', spec.drain, DEFAULT_DRAIN_MS);
  const misplaced = namespaceProblem(cell, controlNamespace);

  return accept({
    ingress: ingress.value,
    suspend: spec.suspend === true,
    selector,
    versionLabels: labels.length > 0 ? labels : [VERSION_LABEL],
    replicas: Math.max(spec.replicas ?? 1, 1),
    minHealthyTargets: spec.minHealthyTargets ?? 1,
    applications: misplaced === undefined ? spec.applications : undefined,
    handover: misplaced === undefined && spec.handover !== undefined,
    ...(strategy.ok ? strategy.value : NO_STRATEGY),
    pin: pin.ok ? pin.value : undefined,
    threshold: readThreshold(spec.updateStrategy),
    warnings: [ingress.value.warning, unusedThreshold(spec)].filter((warning) => warning !== undefined),
    deadlineMs: deadline.ok ? deadline.value : DEFAULT_DEADLINE_MS,
    drainMs: drain.ok ? drain.value : DEFAULT_DRAIN_MS,
    problem: [strategy, pin, deadline, drain].find((part) => !part.ok)?.problem ?? ingress.value.problem ?? misplaced,
  });
}

/** Only what is in the control namespace may read Applications or label clusters. */
export function namespaceProblem({ metadata, spec }: Cell, controlNamespace: string | undefined): string | undefined {
  const field = spec?.applications ? 'applications' : spec?.handover && 'handover';
  if (!field || metadata.namespace === controlNamespace) return undefined;

  const remedy = 'move the Cell and its backends there, or remove the field';
  return `spec.${field} is only for Cells in the control namespace, ${controlNamespace ?? ''}; ${remedy}`;
}

function unusedThreshold({ updateStrategy: { canary, blueGreen } = {}, checks = [] }: CellSpec): string | undefined {
  if (checks.length > 0 || (canary?.threshold ?? blueGreen?.threshold) === undefined) return undefined;

  return 'threshold is not used: it counts the failures of spec.checks, and an analysis has its own failureLimit';
}

function readPin(version: string | undefined): Result<string | undefined> {
  const pin = version ? parseVersion(version) : undefined;

  return version && pin === undefined
    ? refuse(`spec.version: ${JSON.stringify(version)} is not a version; write one such as 1.2.3`)
    : accept(pin);
}

function readDeadline(written: string | undefined): Result<number> {
  const deadline = readDuration('spec.progressDeadline', written, DEFAULT_DEADLINE_MS);

  return deadline.ok && deadline.value <= 0
    ? refuse('spec.progressDeadline is 0, so no gate could open in time; raise it')
    : deadline;
}

function readDuration(path: string, written: string | undefined, defaultMs: number): Result<number> {
  const duration = written === undefined ? accept(defaultMs) : parseDuration(written);
  return duration.ok ? duration : refuse(`${path}: ${duration.problem}`);
}
