// The Freeze controller.

import { freezeKind, type Freeze } from '../../api/freeze.ts';
import type { Controller } from '../../runtime/controller.ts';

export function freezeController(_settings: { controlNamespace: string }): Controller<Freeze> {
  return {
    name: 'freeze',
    kind: freezeKind,
    optional: true,
    watches: [],
    access: [],
    concurrency: 4,
    errorPhase: 'Error',
    reconcile: () => Promise.resolve({}),
  };
}
