// A gateway that accepts every route.

import { httpRouteKind } from '../../../api/http-route.ts';
import { typeOf } from '../../../api/kind.ts';
import { endpointSliceKind, SERVICE_NAME_LABEL } from '../../../api/service.ts';
import { acceptanceDelay } from '../../../controllers/cell/routers/gateway-status.ts';
import type { Situation } from '../../../controllers/cell/snapshot.ts';
import type { ClusterCopy } from '../cluster-copy.ts';
import type { RouterCopy, Steering } from './router.ts';

export class GatewayCopy implements RouterCopy {
  readonly #copy: ClusterCopy;
  #hasSteered = false;

  constructor(copy: ClusterCopy) {
    this.#copy = copy;
  }

  async steer({ cell, router }: Situation): Promise<Steering> {
    const name = cell.spec?.ingress?.gatewayAPI?.httpRoute ?? '';
    const route = await this.#copy.get(httpRouteKind, { name, namespace: cell.metadata.namespace });

    const isPresent = !this.#hasSteered;
    this.#hasSteered = true;

    const delay = route && acceptanceDelay(route);
    if (!delay) return {};

    const conditions = [{ type: 'Accepted', status: 'True', observedGeneration: route.metadata.generation }];
    const parents = route.spec.parentRefs?.map((parentRef) => ({ parentRef, conditions }));
    await this.#copy.setStatus(httpRouteKind, route.metadata, { parents });

    const reason = delay.kind === 'refusal' ? 'LoadBalancerRefused' : 'AwaitingLoadBalancer';
    return isPresent ? { gate: { reason, message: `${router.title}: ${delay.message}` } } : {};
  }

  async heal(id: string, healthyTargets: number, { services }: Situation): Promise<void> {
    const service = services.find(({ metadata }) => metadata.name === id);
    if (!service) return;

    const labels = { [SERVICE_NAME_LABEL]: id };

    // Endpoints are counted by address type, and the type with the most counts. So these add to no real ones.
    await this.#copy.create(endpointSliceKind, {
      ...typeOf(endpointSliceKind),
      metadata: { name: `${id}:assumed`, namespace: service.metadata.namespace, labels },
      addressType: 'Assumed',
      endpoints: Array.from({ length: healthyTargets }, (_, index) => ({ addresses: [String(index)] })),
      ports: service.spec?.ports,
    });
  }
}
