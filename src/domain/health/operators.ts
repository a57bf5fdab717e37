// The health of widely used operators' kinds, where the standard conditions would miss a failure.

import type { Resource } from '../../api/resource.ts';
import { conditionOf, textAt } from './fields.ts';
import { byPhase, decidedBy, NO_STATUS, type Check, type Checks, type Finding } from './finding.ts';

/** cert-manager's reasons for an unready Certificate that it answers by issuing a new one. */
const AWAITS_ISSUING = new Set(['DoesNotExist', 'MissingData', 'RequestChanged', 'SecretMismatch', 'IncorrectIssuer']);

const canaryPhase = byPhase({
  Initializing: 'Progressing',
  Initialized: 'Healthy',
  Waiting: 'Suspended',
  Progressing: 'Progressing',
  WaitingPromotion: 'Suspended',
  Promoting: 'Progressing',
  Finalising: 'Progressing',
  Succeeded: 'Healthy',
  Failed: 'Degraded',
  Terminating: 'Progressing',
  Terminated: 'Progressing',
});

export const OPERATOR_CHECKS: Checks = {
  'bitnami.com/SealedSecret': failsWhenFalse('Synced'),
  'external-secrets.io/ExternalSecret': externalSecret,
  'cert-manager.io/Certificate': certificate,
  'flagger.app/Canary': canary,
};

function failsWhenFalse(type: string): Check {
  return (live) => {
    const condition = conditionOf(live, type);
    if (!condition) return NO_STATUS;
    if (condition.status === 'True') return decidedBy(condition, 'Healthy');

    return decidedBy(condition, condition.status === 'False' ? 'Degraded' : 'Progressing');
  };
}

function externalSecret(live: Resource): Finding | undefined {
  const finding = failsWhenFalse('Ready')(live);

  // One that is fetched only once is not fetched again for a new spec.
  const isFetchedOnce =
    textAt(live, 'spec', 'refreshPolicy') === 'CreatedOnce' ||
    /^[0hms]+$/.test(textAt(live, 'spec', 'refreshInterval'));
  if (finding?.status !== 'Healthy' || isFetchedOnce) return finding;

  // `<generation>-<hash of the metadata>`, as of the last success.
  const [, generation] = /^(\d+)-/.exec(textAt(live, 'status', 'syncedResourceVersion')) ?? [];
  return generation === undefined ? finding : { ...finding, observedGeneration: Number(generation) };
}

function certificate(live: Resource): Finding | undefined {
  const issuing = conditionOf(live, 'Issuing');
  if (issuing?.status === 'True') return decidedBy(issuing, 'Progressing');

  const ready = conditionOf(live, 'Ready');
  if (ready?.status !== 'False') return failsWhenFalse('Ready')(live);

  // `Ready` says only that there is no valid certificate. `Issuing` says why none came.
  if (issuing?.status === 'False') return decidedBy(issuing, 'Degraded');

  // Two controllers write the two conditions, so a new or changed Certificate is unready a moment before it is issuing.
  return decidedBy(ready, AWAITS_ISSUING.has(ready.reason) ? 'Progressing' : 'Degraded');
}

function canary(live: Resource): Finding {
  const finding = canaryPhase(live);
  const promoted = conditionOf(live, 'Promoted');

  // Flagger explains its phase in the condition whose reason is that phase.
  return promoted?.reason === textAt(live, 'status', 'phase') ? decidedBy(promoted, finding.status) : finding;
}
