// AnalysisRuns in which every measurement succeeds, on the engine's own schedule.

import { isCompleted, type RunStatus } from '../../../api/analysis-status.ts';
import { analysisRunKind, type AnalysisRun } from '../../../api/analysis.ts';
import { instant, record, resultOf } from '../../../controllers/analysis/record.ts';
import { dueAt } from '../../../controllers/analysis/schedule.ts';
import { assessRun } from '../../../domain/analysis/assess.ts';
import { planRun, type MetricPlan } from '../../../domain/analysis/plan.ts';
import { currentError, isPassingSoFar } from '../../../domain/analysis/verdict.ts';
import type { ClusterCopy } from '../cluster-copy.ts';

/** A run's status from some moment on. */
interface Turn {
  at: number;
  status: RunStatus;
}

/** A run that needs more rounds of measurements than this is taken never to end. */
const MAX_ROUNDS = 100_000;

export class Runs {
  readonly #copy: ClusterCopy;
  /** By name, the turns to come. */
  readonly #forecasts = new Map<string, Turn[]>();

  constructor(copy: ClusterCopy) {
    this.#copy = copy;
  }

  /** Brings the run up to the copy's time. Resolves to when it next has news for whoever waits on it. */
  async advance(run: AnalysisRun): Promise<number | undefined> {
    const { now } = this.#copy;
    if (isCompleted(run.status?.phase)) return undefined;

    const known = run.spec.terminate ? undefined : this.#forecasts.get(run.metadata.name);
    const turns = known ?? forecast(run, now);
    this.#forecasts.set(run.metadata.name, turns);

    const current = turns.findLast(({ at }) => at <= now);
    if (current) await this.#copy.setStatus(analysisRunKind, run.metadata, current.status);

    return turns.find(({ at }) => at > now)?.at;
  }
}

/** Only its start, the first time that it is passing, and its end. Nobody acts on the measurements between. */
function forecast(run: AnalysisRun, now: number): Turn[] {
  const plans = planRun(run.spec);
  if (!plans.ok) return [];

  const hasEnd = plans.value.every(({ limits }) => Math.min(limits.count, limits.consecutiveSuccesses) < Infinity);
  const isPassing = ({ status }: Turn): boolean =>
    isPassingSoFar({ ...run, status }) && currentError({ ...run, status }) === undefined;

  let turn = measure(run, plans.value, { at: now, status: run.status ?? {} });
  let hasPassed = isPassing(turn);
  const turns = [turn];

  for (let round = 0; round < MAX_ROUNDS && turn.next < Infinity && (hasEnd || !hasPassed); round++) {
    turn = measure(run, plans.value, { at: turn.next, status: turn.status });

    const isNews = !hasPassed && isPassing(turn);
    if (isNews || isCompleted(turn.status.phase)) turns.push(turn);
    hasPassed ||= isNews;
  }

  return turns;
}

/** Takes the measurements that are due. `next` is when more are. */
function measure({ spec }: AnalysisRun, plans: MetricPlan[], { at, status }: Turn): Turn & { next: number } {
  const startedAt = status.startedAt ?? instant(at);
  const success = { phase: 'Successful', startedAt: instant(at), finishedAt: instant(at) } as const;

  const progress = plans.map((plan) => {
    const result = resultOf(plan, status.metricResults ?? []);
    const isDue = !spec.terminate && !isCompleted(result.phase) && dueAt(plan, result, startedAt) <= at;
    if (!isDue) return { ...plan, result };

    const measured = record({ ...result, measurements: [] }, { measurement: success, restsOnNaN: false }, at);
    return { ...plan, result: measured };
  });

  const assessment = assessRun(progress, spec.terminate ?? false);
  const dueTimes = plans.flatMap((plan) => {
    const result = resultOf(plan, assessment.metricResults);
    return isCompleted(result.phase) ? [] : Math.max(dueAt(plan, result, startedAt), at);
  });

  const completedAt = isCompleted(assessment.phase) ? instant(at) : undefined;
  return { at, status: { ...assessment, startedAt, completedAt }, next: Math.min(...dueTimes) };
}
