// The Cell controller: what it watches, and the three stages of each pass.

import { albConfigKind } from '../../api/alb-config.ts';
import { analysisRunKind, analysisTemplateKind, clusterAnalysisTemplateKind } from '../../api/analysis.ts';
import { blocklistKind } from '../../api/blocklist.ts';
import { cellKind, type Cell } from '../../api/cell.ts';
import { checkKind } from '../../api/check.ts';
import { experimentKind } from '../../api/experiment.ts';
import { httpRouteKind } from '../../api/http-route.ts';
import { nlbConfigKind } from '../../api/nlb-config.ts';
import { pauseKind } from '../../api/pause.ts';
import { replicaSetKind } from '../../api/replica-set.ts';
import { route53ConfigKind } from '../../api/route53-config.ts';
import { endpointSliceKind, serviceKind } from '../../api/service.ts';
import { targetGroupKind } from '../../api/target-group.ts';
import type { Access, Controller, Watch } from '../../runtime/controller.ts';
import { dropInheritedFinalizer } from '../../runtime/finalizer.ts';
import { act } from './act.ts';
import { decide } from './decide.ts';
import { observe } from './observe.ts';
import type { Snapshot } from './snapshot.ts';

const CONFIG_KINDS = [albConfigKind, nlbConfigKind, route53ConfigKind];

export function cellController({
  analysis,
}: {
  analysis: Snapshot['engine'];
  controlNamespace?: string;
}): Controller<Cell> {
  return {
    name: 'cell',
    kind: cellKind,
    watches: [
      ...CONFIG_KINDS.map((kind): Watch => ({ kind, concerns: 'namesake' })),
      { kind: httpRouteKind, concerns: 'namespace', optional: true },
      { kind: serviceKind, concerns: 'namespace', optional: true },
      { kind: endpointSliceKind, concerns: 'namespace', optional: true },
      { kind: blocklistKind, concerns: 'namesake' },
      { kind: targetGroupKind, concerns: 'namespace' },
      { kind: pauseKind, concerns: 'owner' },
      { kind: checkKind, concerns: 'owner' },
      { kind: experimentKind, concerns: 'owner', optional: true },
      { kind: analysisRunKind, concerns: 'owner', optional: true },
      { kind: analysisTemplateKind, concerns: 'namespace', optional: true },
      { kind: clusterAnalysisTemplateKind, concerns: 'namespace', optional: true },
    ],
    access: [
      ...CONFIG_KINDS.map((kind): Access => ({ kind, verbs: ['create', 'patch'] })),
      { kind: httpRouteKind, verbs: ['patch'] },
      { kind: blocklistKind, verbs: ['create', 'patch'] },
      { kind: pauseKind, verbs: ['create', 'delete'] },
      { kind: analysisRunKind, verbs: ['create', 'patch', 'delete'] },
      { kind: experimentKind, verbs: ['create', 'patch', 'delete'] },
      { kind: checkKind, verbs: ['create', 'patch', 'delete'] },
      { kind: replicaSetKind, verbs: ['get'] },
    ],
    concurrency: 16,
    errorPhase: 'Degraded',

    async reconcile(cell, context) {
      await dropInheritedFinalizer(cellKind, cell, context.write);

      // Kubernetes is deleting its children, and they must not come back.
      if (cell.metadata.deletionTimestamp) return {};

      const snapshot = await observe(cell, context, analysis);
      const decision = decide(snapshot, context.clock.now());
      await act(snapshot, decision, context.write);
      if (decision.warning) context.announce({ type: 'Warning', ...decision.warning });

      return { report: decision.report, wakeAt: decision.wakeAt };
    },
  };
}
