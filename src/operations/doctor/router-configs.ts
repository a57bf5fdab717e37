// The router objects that okrad steers, and those that it will make for Cells that have none yet.

import { cellKind } from '../../api/cell.ts';
import type { Kind } from '../../api/kind.ts';
import type { KubeObject } from '../../api/object.ts';
import { emptyRecord } from '../../controllers/cell/record.ts';
import { readIngress } from '../../controllers/cell/routers/ingress.ts';
import { viewCell } from './cells.ts';
import type { Probe, Visit } from './family.ts';
import { probeEach, titleOf } from './objects.ts';

/** `title` names what a person wrote: the Cell, where there is one. */
export async function probeConfigs<Config extends KubeObject>(
  visit: Visit,
  kind: Kind<Config>,
  probesOf: (config: Config, title: string) => Probe[],
): Promise<Probe[]> {
  const existing = probeEach(visit, kind, (config) => {
    const owner = config.metadata.ownerReferences?.find((each) => each.kind === cellKind.kind);
    return probesOf(config, titleOf({ ...config, kind: owner?.kind ?? config.kind }));
  });

  const future = probeEach(visit, cellKind, async (cell) => {
    const ingress = readIngress(cell);
    if (!ingress.ok || ingress.value.routerKind !== kind) return [];

    const view = await viewCell(visit, cell);
    const write = view.ok ? view.value.situation.router.write(emptyRecord(0, undefined), 'settled') : undefined;

    return write && !write.read ? probesOf(kind.schema.parse(write.next), titleOf(cell)) : [];
  });

  return (await Promise.all([existing, future])).flat();
}
