// The health of what a cluster provides on request: addresses, volumes, scaling and APIs.

import type { Resource } from '../../api/resource.ts';
import { parseJson } from '../../lang/json.ts';
import { conditionOf, conditionsOf, listAt, readCondition, textAt, trueCondition } from './fields.ts';
import { byPhase, decidedBy, HEALTHY, NO_STATUS, progressing, type Checks, type Finding } from './finding.ts';

/** Where `autoscaling/v1`, which has no field for them, keeps its conditions. */
const V1_CONDITIONS = 'autoscaling.alpha.kubernetes.io/conditions';

const CANNOT_SCALE = /^(?:Failed(?:Get|Update)Scale|FailedGet\w+Metric|FailedComputeMetricsReplicas|InvalidSelector)$/;

export const INFRASTRUCTURE_CHECKS: Checks = {
  Service: (live) => (textAt(live, 'spec', 'type') === 'LoadBalancer' ? loadBalancer(live) : HEALTHY),
  'networking.k8s.io/Ingress': loadBalancer,
  'extensions/Ingress': loadBalancer,
  PersistentVolumeClaim: byPhase({ Pending: 'Progressing', Bound: 'Healthy', Lost: 'Degraded' }),
  'autoscaling/HorizontalPodAutoscaler': autoscaler,
  'apiregistration.k8s.io/APIService': apiService,
  'apiextensions.k8s.io/CustomResourceDefinition': definition,
};

function loadBalancer(live: Resource): Finding {
  const addresses = listAt(live, 'status', 'loadBalancer', 'ingress');
  return addresses.length > 0 ? HEALTHY : progressing('waiting for a load balancer to give it an address');
}

function autoscaler(live: Resource): Finding {
  const annotated = listAt(parseJson(live.metadata.annotations?.[V1_CONDITIONS] ?? '[]')).map(readCondition);
  const conditions = [...conditionsOf(live), ...annotated];

  const failure = conditions.find(({ reason }) => CANNOT_SCALE.test(reason));
  if (failure) return decidedBy(failure, 'Degraded');

  const able = conditions.find(
    ({ type, status }) => status === 'True' && (type === 'AbleToScale' || type === 'ScalingLimited'),
  );
  return able ? decidedBy(able, 'Healthy') : progressing('it is not yet able to scale');
}

function apiService(live: Resource): Finding {
  const available = conditionOf(live, 'Available');
  return available ? decidedBy(available, available.status === 'True' ? 'Healthy' : 'Progressing') : NO_STATUS;
}

function definition(live: Resource): Finding {
  const terminating = trueCondition(live, 'Terminating');
  if (terminating) return decidedBy(terminating, 'Progressing');

  const names = conditionOf(live, 'NamesAccepted');
  const flaw = names?.status === 'False' ? names : trueCondition(live, 'NonStructuralSchema');
  if (flaw) return decidedBy(flaw, 'Degraded');

  // Other conditions, such as the approval of a k8s.io group, may be written first.
  const established = conditionOf(live, 'Established');
  if (!established) return NO_STATUS;
  if (established.status === 'True') return decidedBy(established, 'Healthy');

  return decidedBy(established, established.reason === 'Installing' ? 'Progressing' : 'Degraded');
}
