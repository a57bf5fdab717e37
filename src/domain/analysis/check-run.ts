// Refuses an analysis that could never give a verdict, so that this is known before any traffic moves.

import { runSpec, type RunSpec } from '../../api/analysis.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { conditionsProblem } from './conditions.ts';
import { planRun, type MetricPlan } from './plan.ts';
import { isBuiltinProvider, PROVIDER_RULES } from './providers.ts';
import { unknownFields } from './unknown-fields.ts';

export interface Purpose {
  /** A step waits for its run to end, and so does a command. A background run may go on until it is terminated. */
  role: 'step' | 'command' | 'background';
  engine: 'builtin' | 'external';
}

const MAX_METRICS = 100;
const MIN_INTERVAL_MS = 100;

/** Accepts with the plan of each metric. */
export function checkRunSpec(spec: RunSpec, { role, engine }: Purpose): Result<MetricPlan[]> {
  if (engine === 'builtin' && spec.metrics.length > MAX_METRICS) {
    return refuse(`there are ${spec.metrics.length} metrics, and the limit is ${MAX_METRICS}; split the analysis`);
  }

  const plans = planRun(spec);
  if (!plans.ok) return plans;

  for (const plan of plans.value) {
    const problem =
      (engine === 'builtin' ? builtinProblem(plan) : undefined) ??
      (role === 'background' ? undefined : endlessProblem(plan, role)) ??
      conditionsProblem(plan.shown);

    if (problem !== undefined) return refuse(`metric "${plan.name}": ${problem}`);
  }

  // An external engine may be newer than okra, and know fields that okra does not.
  const [unknown] = engine === 'builtin' ? unknownFields(runSpec, spec) : [];
  if (unknown !== undefined) return refuse(`${unknown} is not a field that okra knows; correct or remove it`);

  return accept(plans.value);
}

function endlessProblem({ limits }: MetricPlan, role: 'step' | 'command'): string | undefined {
  if (limits.count !== Infinity || limits.consecutiveSuccesses !== Infinity) return undefined;

  return role === 'command'
    ? 'it has an interval and no count, so the wait would never end; set count, or leave out --wait'
    : 'it has an interval and no count, so the step would never end; set count, or make it a background analysis';
}

function builtinProblem({ providerName, shown, limits, intervalMs }: MetricPlan): string | undefined {
  if (!isBuiltinProvider(providerName)) {
    const known = Object.keys(PROVIDER_RULES).join(', ');
    return `provider.${providerName} is not built in; use ${known}, or run Argo Rollouts and start okrad with --analysis=external`;
  }

  if (limits.count > 1 && intervalMs < MIN_INTERVAL_MS) return `interval must be at least ${MIN_INTERVAL_MS}ms`;

  const condition = (['successCondition', 'failureCondition'] as const).find((field) => shown[field]);
  if (providerName === 'job' && condition) {
    return `${condition} has no result to judge, since the Job's end decides; remove it`;
  }

  const problem = PROVIDER_RULES[providerName].problemOf(shown.provider);
  return problem === undefined ? undefined : `provider.${providerName}.${problem}`;
}
