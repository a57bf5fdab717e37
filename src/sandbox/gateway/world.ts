// Cluster API clusters behind a Gateway. Nothing here belongs to AWS.

import { clusterKinds, kubeconfigSecretName } from '../../api/cluster-api.ts';
import { secretKind } from '../../api/core.ts';
import type { Kind } from '../../api/kind.ts';
import { CLUSTER_LABEL, VERSION_LABEL } from '../../api/labels.ts';
import { endpointSliceKind, serviceKind } from '../../api/service.ts';
import { sleep, systemClock } from '../../base/clock.ts';
import { installCrds, startApiServer, type ApiServer } from '../../clients/local/kubernetes.ts';
import { packageFile } from '../../clients/local/locations.ts';
import { freePort, LOOPBACK } from '../../clients/local/loopback.ts';
import type { Supervisor } from '../../clients/local/supervisor.ts';
import { passesHealthCheck } from '../application.ts';
import { installClusterApi, registerCluster } from '../cluster-api.ts';
import { EXAMPLE_CELL, EXAMPLE_ROLE } from '../examples.ts';
import type { Ground, Management, NewCluster, Platform, World } from '../world.ts';
import { backendService, backendSlice } from './backend.ts';
import { gatewayCrds } from './crds.ts';
import { startGateway } from './gateway.ts';

const EXAMPLE = 'gateway-canary';
const LOOK_EVERY_MS = 500;

const { namespace } = EXAMPLE_CELL;

export const gatewayWorld: World = {
  example: EXAMPLE,
  words: { clusters: 'Cluster API clusters', backends: 'Services', balancer: 'gateway' },
  real: ['The gateway (Traefik). No AWS part runs.'],
  emulated: [
    'The CRDs of Gateway API and Cluster API, and the provisioner, which',
    'writes each Cluster, its kubeconfig, its Service and EndpointSlice.',
  ],
  start,
};

async function start({ supervisor, etcdUrl, management: starting }: Ground): Promise<Platform> {
  const management = await starting;
  await Promise.all([installCrds(management.admin, gatewayCrds), installClusterApi(management.admin)]);

  const route = packageFile(`examples/${EXAMPLE}/http-route.yaml`);
  const [balancerUrl] = await Promise.all([
    startGateway(supervisor, management.admin, namespace),
    management.admin.kubectl(['create', '--namespace', namespace, '--filename', route]),
  ]);

  return {
    balancerUrl,
    exampleValues: [],
    awsEnv: await noAws(),
    details: [],
    createCluster: (cluster) => createCluster({ supervisor, etcdUrl, management }, cluster),
  };
}

/** Should someone create one of okra's AWS kinds here, its calls end at a local port where nothing listens. */
async function noAws(): Promise<Record<string, string>> {
  return {
    AWS_ENDPOINT_URL: `http://${LOOPBACK}:${await freePort()}`,
    AWS_ACCESS_KEY_ID: 'none',
    AWS_SECRET_ACCESS_KEY: 'none',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

interface Parts {
  supervisor: Supervisor;
  etcdUrl: string;
  management: Management;
}

async function createCluster(parts: Parts, cluster: NewCluster): Promise<ApiServer> {
  const { supervisor, etcdUrl, management } = parts;
  const { name, version, onDelete } = cluster;
  const deleting = (kind: Kind, objectName: string) => () =>
    management.client.delete(kind, { namespace, name: objectName });

  const server = await startApiServer(supervisor, { name, etcdUrl });
  onDelete(() => server.stop());

  onDelete(deleting(secretKind, kubeconfigSecretName(name)));
  onDelete(deleting(clusterKinds[0], name));
  const labels = { ...EXAMPLE_ROLE, [VERSION_LABEL]: version };
  await registerCluster(management.admin, { name, namespace, labels, access: server });

  onDelete(deleting(endpointSliceKind, name));
  onDelete(deleting(serviceKind, name));
  onDelete(keepDoing(supervisor, exposer(management, cluster, labels)));

  return server;
}

/**
 * One turn of the provisioner. Once okra has imported the cluster it makes the Service, whose endpoint then follows the
 * health check. It writes only when that changes, so an edit by hand lasts until then.
 */
function exposer(
  { admin, client }: Management,
  { name, backend }: NewCluster,
  labels: Record<string, string>,
): () => Promise<void> {
  let wasReady: boolean | undefined;

  return async () => {
    if (wasReady === undefined && !(await client.get(secretKind, { namespace, name }))) return;

    const ready = await passesHealthCheck(backend.url);
    if (ready === wasReady) return;

    const exposed = { name, namespace, labels: { ...labels, [CLUSTER_LABEL]: name }, port: backend.port, ready };
    await admin.apply([backendSlice(exposed), backendService(exposed)]);
    wasReady = ready;
  };
}

/** Runs `turn` again and again in the background. Returns how to stop, which waits for a turn under way. */
function keepDoing(supervisor: Supervisor, turn: () => Promise<void>): () => Promise<void> {
  const unwanted = new AbortController();
  const signal = AbortSignal.any([supervisor.stopping, unwanted.signal]);

  const running = (async () => {
    while (!signal.aborted) {
      await Promise.allSettled([turn()]);
      await sleep(systemClock, LOOK_EVERY_MS, signal);
    }
  })();

  return () => {
    unwanted.abort();
    return running;
  };
}
