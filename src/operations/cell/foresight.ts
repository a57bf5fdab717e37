// What a Cell's status would say if okrad looked at it now. It runs the controller's own rules, and writes nothing.

import type { Cell } from '../../api/cell.ts';
import { accept, type Result } from '../../base/result.ts';
import type { Reader } from '../../clients/kube/access.ts';
import { readCatalog, type Catalog } from '../../controllers/cell/backends.ts';
import { decide, type Decision } from '../../controllers/cell/decide.ts';
import { observe } from '../../controllers/cell/observe.ts';
import { troubleOf } from '../../controllers/cell/router.ts';
import { openRouter } from '../../controllers/cell/routers/ingress.ts';
import { readSettings, type Settings } from '../../controllers/cell/settings.ts';

export const DEFAULT_CONTROL_NAMESPACE = 'argocd';

export interface Foresight {
  settings: Settings;
  catalog: Catalog;
  decision: Decision;
  /** Why the router's last reading may be out of date. */
  trouble: string | undefined;
}

/** A command does not know okrad's flags. But some Cells work only in the control namespace. */
function likelyControlNamespace({ metadata, spec }: Cell): string {
  const needsControl = spec?.applications !== undefined || spec?.handover !== undefined;
  return (needsControl ? metadata.namespace : undefined) ?? DEFAULT_CONTROL_NAMESPACE;
}

/** Refuses for a Cell that cannot find its router. The status of such a Cell only repeats what it said before. */
export async function foresee(reader: Reader, cell: Cell, now: number): Promise<Result<Foresight>> {
  const settings = readSettings(cell);
  if (!settings.ok) return settings;

  // The engine only decides how new runs are labelled, and none is made here.
  const setup = { engine: 'builtin', controlNamespace: likelyControlNamespace(cell) } as const;
  const snapshot = await observe(cell, { cache: reader, live: reader }, setup);

  const router = openRouter(cell, settings.value.ingress, snapshot);
  if (!router.ok) return router;

  const trouble = troubleOf(router.value);
  return accept({
    settings: settings.value,
    catalog: readCatalog(router.value, settings.value),
    decision: decide(snapshot, now),
    trouble: trouble && `${router.value.title}: ${trouble.message}`,
  });
}
