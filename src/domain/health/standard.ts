// The health of any custom resource that has the conditions `Ready`, `Reconciling` or `Stalled`, as kstatus defines them.

import type { Resource } from '../../api/resource.ts';
import { conditionOf, trueCondition } from './fields.ts';
import { decidedBy, type Finding } from './finding.ts';

export function standardHealth(live: Resource): Finding | undefined {
  const stalled = trueCondition(live, 'Stalled');
  if (stalled) return decidedBy(stalled, 'Degraded');

  const reconciling = trueCondition(live, 'Reconciling');
  if (reconciling) return decidedBy(reconciling, 'Progressing');

  const ready = conditionOf(live, 'Ready');
  if (ready) return decidedBy(ready, ready.status === 'True' ? 'Healthy' : 'Progressing');

  const settled = conditionOf(live, 'Reconciling') ?? conditionOf(live, 'Stalled');
  return settled && decidedBy(settled, settled.status === 'False' ? 'Healthy' : 'Progressing');
}
