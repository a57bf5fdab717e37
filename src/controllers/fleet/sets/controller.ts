// The ApplicationSet controller.

import { applicationSetKind, type ApplicationSet } from '../../../api/application-set.ts';
import type { Controller } from '../../../runtime/controller.ts';
import type { FleetSettings } from '../settings.ts';

export function applicationSetController(_settings: FleetSettings): Controller<ApplicationSet> {
  return {
    name: 'applicationset',
    kind: applicationSetKind,
    optional: true,
    watches: [],
    access: [],
    concurrency: 4,
    errorPhase: 'Error',
    reconcile: () => Promise.resolve({}),
  };
}
