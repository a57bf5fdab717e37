// The Check controller. Measurements go on outside the reconcile loop, so a slow provider delays no other Check.

import { checkKind, type Check } from '../../../api/check.ts';
import { secretKind } from '../../../api/core.ts';
import { keyOf, type ObjectRef } from '../../../api/object.ts';
import type { CheckPlan } from '../../../domain/check.ts';
import type { Context, Controller } from '../../../runtime/controller.ts';
import { measure } from '../measure.ts';
import type { ProviderAccess } from '../providers/provider.ts';
import { decide, type Attempt } from './decide.ts';

interface Started extends Attempt {
  cancellation: AbortController;
}

export function checkController(access: ProviderAccess): Controller<Check> {
  const attempts = new Map<string, Started>();

  function forget(ref: ObjectRef): void {
    attempts.get(keyOf(ref))?.cancellation.abort();
    attempts.delete(keyOf(ref));
  }

  function start({ metadata, spec }: Check, ticket: string, plan: CheckPlan, { live, clock, wake }: Context): void {
    forget(metadata);

    const attempt: Started = { ticket, cancellation: new AbortController() };
    const { signal } = attempt.cancellation;
    attempts.set(keyOf(metadata), attempt);

    const asker = { ...access, namespace: metadata.namespace ?? '', live, clock, signal };
    void measure(plan.metric, spec.analysis.args ?? [], asker).then(({ measurement }) => {
      if (signal.aborted) return;

      attempt.measurement = measurement;
      wake();
    });
  }

  return {
    name: 'check',
    kind: checkKind,
    watches: [],
    access: [{ kind: secretKind, verbs: ['get'] }],
    concurrency: 8,
    errorPhase: 'Error',
    forget,

    reconcile(check, context) {
      const attempt = attempts.get(keyOf(check.metadata));
      const { report, measuring, wakeAt } = decide({ check, attempt }, context.clock.now());

      // A finished measurement is kept, since the write of this report may fail.
      if (!measuring && !attempt?.measurement) forget(check.metadata);
      if (measuring && measuring.ticket !== attempt?.ticket) start(check, measuring.ticket, measuring.plan, context);

      return Promise.resolve({ report, wakeAt, awaitsAnswer: measuring !== undefined });
    },

    close() {
      for (const { cancellation } of attempts.values()) cancellation.abort();
      return Promise.resolve();
    },
  };
}
