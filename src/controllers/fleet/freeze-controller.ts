// The Freeze controller. It only reports: whatever moves forward reads the Freezes itself.

import { freezeKind, type Freeze } from '../../api/freeze.ts';
import { timestamp } from '../../api/object.ts';
import { endOf, isInForce } from '../../domain/freeze.ts';
import type { Controller, Outcome } from '../../runtime/controller.ts';

export function freezeController({ controlNamespace }: { controlNamespace: string }): Controller<Freeze> {
  return {
    name: 'freeze',
    kind: freezeKind,
    optional: true,
    watches: [],
    access: [],
    concurrency: 4,
    errorPhase: 'Error',
    reconcile: (freeze, { clock }) => Promise.resolve(outcomeFor(freeze, controlNamespace, clock.now())),
  };
}

function outcomeFor(freeze: Freeze, controlNamespace: string, now: number): Outcome {
  const { name, namespace = '' } = freeze.metadata;
  const end = endOf(freeze);
  const common = { state: 'ready', fields: {} } as const;

  if (!isInForce(freeze, now)) {
    const message = `it ended at ${timestamp(end ?? now)}; \`okractl unfreeze ${name} -n ${namespace}\` removes it`;
    return { report: { ...common, phase: 'Expired', reason: 'Expired', message } };
  }

  const scope = namespace === controlNamespace ? 'all namespaces are' : `namespace ${namespace} is`;
  const message = `${scope} frozen${end === undefined ? '' : ` until ${timestamp(end)}`}: ${freeze.spec.reason}`;

  return { report: { ...common, phase: 'Active', reason: 'Active', message }, wakeAt: end };
}
