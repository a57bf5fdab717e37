// A Gateway that carries real requests: Traefik, and the objects that its administrator would create.

import { httpRouteKind } from '../../api/http-route.ts';
import type { ClusterAdmin } from '../../clients/local/admin.ts';
import type { Supervisor } from '../../clients/local/supervisor.ts';
import { startGatewayTraefik } from '../../clients/local/traefik.ts';

/** The parent that the route of examples/gateway-canary names. It takes routes from every namespace. */
export const GATEWAY = { namespace: 'default', name: 'web' };

/** The cluster must have the CRDs of Gateway API. Resolves to the URL at which the Gateway takes requests. */
export async function startGateway(
  supervisor: Supervisor,
  cluster: ClusterAdmin,
  namespace = GATEWAY.namespace,
): Promise<string> {
  const url = await startGatewayTraefik(supervisor, cluster.kubeconfig);

  const { apiVersion } = httpRouteKind;
  const port = Number(new URL(url).port);
  const listener = { name: 'http', protocol: 'HTTP', port, allowedRoutes: { namespaces: { from: 'All' } } };

  await cluster.apply([
    {
      apiVersion,
      kind: 'GatewayClass',
      metadata: { name: 'traefik' },
      spec: { controllerName: 'traefik.io/gateway-controller' },
    },
    {
      apiVersion,
      kind: 'Gateway',
      metadata: { ...GATEWAY, namespace },
      spec: { gatewayClassName: 'traefik', listeners: [listener] },
    },
  ]);

  return url;
}
