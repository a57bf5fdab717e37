// The Promotion controller.

import { promotionKind, type Promotion } from '../../../api/promotion.ts';
import type { Controller } from '../../../runtime/controller.ts';
import type { FleetSettings } from '../settings.ts';

export function promotionController(_settings: FleetSettings): Controller<Promotion> {
  return {
    name: 'promotion',
    kind: promotionKind,
    optional: true,
    watches: [],
    access: [],
    concurrency: 4,
    errorPhase: 'Error',
    reconcile: () => Promise.resolve({}),
  };
}
