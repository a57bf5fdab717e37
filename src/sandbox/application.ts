// The web application that the sandbox's clusters pretend to run: a real HTTP server for each, which answers for its
// Pods, and their metrics.

import { Counter, Registry } from 'prom-client';
import { answersOk, LOOPBACK, serveHttp, type LocalServer } from '../clients/local/loopback.ts';
import type { Supervisor } from '../clients/local/supervisor.ts';

/** Says in each response which version gave it. */
export const VERSION_HEADER = 'x-version';

const HEALTH_PATH = '/healthz';

export interface Release {
  /** The cluster's. */
  name: string;
  version: string;
  /** The share of requests that get a 500, from 0 to 1. Health checks still pass. */
  errorRate?: number | undefined;
  /** Fails its health checks. */
  unhealthy?: boolean | undefined;
}

/** What a cluster has to answer with. */
export interface Pods {
  readonly isReady: boolean;
  /** The version of the Pod whose turn it is. Undefined if none is ready. */
  takeRequest(): string | undefined;
}

export interface Application {
  /** The `host:port` that serves the metrics of all clusters. */
  metricsAddress: string;
  /** With no `pods`, it always answers, and with the release's version. */
  deploy(release: Release, pods?: Pods): Promise<LocalServer>;
}

export async function startApplication(supervisor: Supervisor): Promise<Application> {
  const registry = new Registry();
  const requests = new Counter({
    name: 'http_requests_total',
    help: 'Requests answered.',
    labelNames: ['cluster', 'version', 'code'],
    registers: [registry],
  });

  const metrics = await serveHttp(supervisor, async () => ({
    status: 200,
    headers: { 'content-type': registry.contentType },
    body: await registry.metrics(),
  }));

  function deploy(
    { name, version, errorRate = 0, unhealthy }: Release,
    pods: Pods = { isReady: true, takeRequest: () => version },
  ): Promise<LocalServer> {
    // A rate needs a sample from before the first request.
    for (const code of [200, 500]) requests.inc({ cluster: name, version, code }, 0);
    let count = 0;

    return serveHttp(supervisor, ({ url }) => {
      if (url === HEALTH_PATH) return { status: pods.isReady && !unhealthy ? 200 : 503, body: '' };

      const running = pods.takeRequest();
      if (running === undefined) return { status: 503, body: `503 from ${name}, which has no ready Pod\n` };

      // Errors are spread evenly rather than at random, so that every run sees the same rate.
      count += 1;
      const code = Math.ceil(count * errorRate) > Math.ceil((count - 1) * errorRate) ? 500 : 200;

      // Metrics bear the cluster's version whatever it runs, as a Prometheus's external labels would make them.
      requests.inc({ cluster: name, version, code });
      return {
        status: code,
        headers: { [VERSION_HEADER]: running },
        body: `${code} from ${name}, version ${running}\n`,
      };
    });
  }

  return { metricsAddress: `${LOOPBACK}:${metrics.port}`, deploy };
}

export function passesHealthCheck(backendUrl: string): Promise<boolean> {
  return answersOk(`${backendUrl}${HEALTH_PATH}`).catch(() => false);
}
