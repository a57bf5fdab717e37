// Reads an ApplicationSet's strategy: whether it is valid, which step an Application is in, and which are deleted first.

import type { Application } from '../../../api/application.ts';
import type { KubeObject } from '../../../api/object.ts';
import { strategy as strategySchema, type Strategy } from '../../../api/rolling-sync.ts';
import { matchesSelector } from '../../../api/selector.ts';
import { unknownFields } from '../../../domain/analysis/unknown-fields.ts';
import { maxUpdateProblem } from '../ordering/decide.ts';

export function isRolling(strategy: Strategy | undefined): boolean {
  return strategy?.type === 'RollingSync';
}

export function strategyProblem(strategy: Strategy = {}): string | undefined {
  const { type = '', deletionOrder = '', rollingSync: { steps = [] } = {} } = strategy;

  const [unknown] = unknownFields(strategySchema, strategy, 'spec.strategy');
  if (unknown !== undefined) return `${unknown} is not a field that okra supports`;

  if (!['', 'AllAtOnce', 'RollingSync'].includes(type)) {
    return `spec.strategy.type is ${JSON.stringify(type)}; write AllAtOnce or RollingSync`;
  }
  if (!['', 'allatonce', 'reverse'].includes(deletionOrder.toLowerCase())) {
    return `spec.strategy.deletionOrder is ${JSON.stringify(deletionOrder)}; write AllAtOnce or Reverse`;
  }
  if (!isRolling(strategy)) {
    if (isReverse(strategy)) return 'spec.strategy.deletionOrder Reverse needs type RollingSync';

    // With `AllAtOnce` written out, the steps are turned off on purpose.
    return type === '' && steps.length > 0 ? 'spec.strategy.rollingSync needs type RollingSync' : undefined;
  }
  if (steps.length === 0) return 'spec.strategy.rollingSync.steps is empty, so nothing would ever be synced';

  return steps.flatMap(({ matchExpressions = [], maxUpdate }, index) => {
    const path = `spec.strategy.rollingSync.steps[${index}]`;

    const wrong = matchExpressions.findIndex(
      ({ key, operator }) => !key || (operator !== 'In' && operator !== 'NotIn'),
    );
    if (wrong >= 0) return `${path}.matchExpressions[${wrong}] needs a key, and the operator In or NotIn`;

    const problem = maxUpdateProblem(maxUpdate);
    return problem === undefined ? [] : `${path}.maxUpdate: ${problem}`;
  })[0];
}

/** The index of the first step that it meets, or -1. */
export function stepOf(strategy: Strategy | undefined, { metadata }: KubeObject): number {
  return (strategy?.rollingSync?.steps ?? []).findIndex(({ matchExpressions = [] }) =>
    matchExpressions.every(({ key = '', operator, values = [] }) => {
      const isIn = matchesSelector({ matchExpressions: [{ key, operator: 'In', values }] }, metadata.labels);
      return operator === 'NotIn' ? !isIn : isIn;
    }),
  );
}

/** A generated Application as it is to be stored. Its `prune` stays, and holds for the syncs of the steps. */
export function underStrategy<T extends Pick<Application, 'spec'>>(strategy: Strategy | undefined, app: T): T {
  const { syncPolicy } = app.spec;
  if (!isRolling(strategy) || !syncPolicy?.automated) return app;

  const automated = { ...syncPolicy.automated, enabled: false };
  return { ...app, spec: { ...app.spec, syncPolicy: { ...syncPolicy, automated } } };
}

export function isReverse(strategy: Strategy | undefined): boolean {
  return strategy?.deletionOrder?.toLowerCase() === 'reverse';
}

/** `doomed` includes those whose deletion has begun. The others wait until these are gone; those of no step go last. */
export function deletableNow<T extends KubeObject>(strategy: Strategy | undefined, doomed: T[]): T[] {
  if (!isReverse(strategy)) return doomed;

  const last = Math.max(...doomed.map((app) => stepOf(strategy, app)));
  return doomed.filter((app) => stepOf(strategy, app) === last);
}
