// A Cell as its controller would see it now.

import type { Cell } from '../../api/cell.ts';
import { accept, type Result } from '../../base/result.ts';
import { readCatalog } from '../../controllers/cell/backends.ts';
import { observe } from '../../controllers/cell/observe.ts';
import { emptyRecord, type CellRecord } from '../../controllers/cell/record.ts';
import { openRouter } from '../../controllers/cell/routers/ingress.ts';
import { readSettings } from '../../controllers/cell/settings.ts';
import type { Situation } from '../../controllers/cell/snapshot.ts';
import type { Visit } from './family.ts';

export interface CellView {
  situation: Situation;
  record: CellRecord;
}

/** Refuses, as the controller does, a Cell whose router is unusable. */
export async function viewCell(
  { objects, cluster, clock, controlNamespace }: Visit,
  cell: Cell,
  engine: Situation['engine'] = 'external',
): Promise<Result<CellView>> {
  const settings = readSettings(cell, controlNamespace);
  if (!settings.ok) return settings;

  const snapshot = await observe(cell, { cache: objects, live: cluster }, { engine, controlNamespace });

  const router = openRouter(cell, settings.value.ingress, snapshot);
  if (!router.ok) return router;

  const catalog = readCatalog(router.value, settings.value);

  return accept({
    situation: { ...snapshot, now: clock.now(), settings: settings.value, router: router.value, catalog },
    record: router.value.record ?? emptyRecord(0, undefined),
  });
}
