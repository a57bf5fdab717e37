// The Handover controller.

import { handoverKind, type Handover } from '../../api/handover.ts';
import type { Controller } from '../../runtime/controller.ts';
import type { ClusterAccess } from '../../runtime/clusters/access.ts';

export function handoverController(_settings: {
  controlNamespace: string;
  syncPeriodMs: number;
  clusters: ClusterAccess;
}): Controller<Handover> {
  return {
    name: 'handover',
    kind: handoverKind,
    optional: true,
    watches: [],
    access: [],
    concurrency: 4,
    errorPhase: 'Error',
    reconcile: () => Promise.resolve({}),
  };
}
