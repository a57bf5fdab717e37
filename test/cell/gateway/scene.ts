// A Cell that steers an HTTPRoute of real Traefik, with only okrad's own rights. `a1` has the traffic.

import { isDeepStrictEqual } from 'node:util';
import { request } from 'undici';
import { expect, onTestFinished } from 'vitest';
import { blocklistKind } from '../../../src/api/blocklist.ts';
import { allCrds } from '../../../src/api/catalog.ts';
import { cellKind } from '../../../src/api/cell.ts';
import { eventKind } from '../../../src/api/core.ts';
import { httpRouteKind } from '../../../src/api/http-route.ts';
import { typeOf } from '../../../src/api/kind.ts';
import { CLUSTER_LABEL, VERSION_LABEL } from '../../../src/api/labels.ts';
import { endpointSliceKind, serviceKind } from '../../../src/api/service.ts';
import { KubeClient } from '../../../src/clients/kube/client.ts';
import { installCrds } from '../../../src/clients/local/kubernetes.ts';
import { blocklistController } from '../../../src/controllers/cell/blocklist-controller.ts';
import { cellController } from '../../../src/controllers/cell/controller.ts';
import { pauseController } from '../../../src/controllers/cell/pause-controller.ts';
import { awaitAnswer, sendRequest } from '../../../src/operations/cell/request.ts';
import { startApplication, VERSION_HEADER } from '../../../src/sandbox/application.ts';
import { backendService, backendSlice } from '../../../src/sandbox/gateway/backend.ts';
import { GATEWAY, startGateway } from '../../../src/sandbox/gateway/gateway.ts';
import { createAccount } from '../../../src/sandbox/okrad.ts';
import { connectionTo, startControllers } from '../../support/controllers.ts';
import { freshCluster, supervisor } from '../../support/servers.ts';

export const APPROVAL = { pause: {} };
export const canary = (...steps) => ({ updateStrategy: { type: 'Canary', canary: { steps } } });

/** An API server with these CRDs of Gateway API, and Traefik, for all the tests of a file. */
export async function startSite(gatewayCrds: object[]) {
  const cluster = await freshCluster();
  await installCrds(cluster, [...allCrds(), ...gatewayCrds]);

  const [url, token, application] = await Promise.all([
    startGateway(supervisor(), cluster),
    createAccount(cluster),
    startApplication(supervisor()),
  ]);

  const client = new KubeClient(connectionTo(cluster));
  supervisor().defer(() => client.close());
  return { cluster, client, url, token, application };
}

let scenes = 0;

/** Each scene has a namespace and a host name of its own. */
export async function gatewayScene({ cluster, client, url, token, application }) {
  const namespace = `scene-${++scenes}`;
  const host = `${namespace}.example.com`;
  await cluster.request('POST', '/api/v1/namespaces', { metadata: { name: namespace } });

  let crashAt;
  const hasCrashed = () => crashAt !== undefined && scene.routeWrites() >= crashAt;

  const start = () =>
    startControllers(
      [cellController({ analysis: 'builtin', controlNamespace: namespace }), pauseController(), blocklistController()],
      {
        namespace,
        connection: connectionTo({ ...cluster, token }),
        ownership: { owns: () => true, mayWrite: () => !hasCrashed() },
      },
    );

  let running = await start();
  const runs = [running];
  onTestFinished(() => running.stop());

  const named = (name = 'web') => ({ namespace, name });
  const create = (kind, fields, metadata = {}) =>
    client.create(kind, { ...typeOf(kind), metadata: { ...named(), ...metadata }, ...fields });
  const backends = {};

  const scene = {
    /** The digit of `name` is the major version, so `a2` is at 2.0.0. Its responses bear its name. */
    async add(name, { ready = true } = {}) {
      const { port } = await application.deploy({ name, version: name });
      const labels = { role: 'web', [VERSION_LABEL]: `${name.slice(1)}.0.0`, [CLUSTER_LABEL]: `cluster-${name}` };
      backends[name] = { name, namespace, labels, port, ready };

      await client.create(endpointSliceKind, backendSlice(backends[name]));
      await client.create(serviceKind, backendService(backends[name]));
    },

    setReady: (name, ready) =>
      client.patch(endpointSliceKind, named(name), { endpoints: backendSlice({ ...backends[name], ready }).endpoints }),

    /** By default as short as a user may write it, so that the API server fills in the rest. */
    createRoute: (spec = {}, metadata = {}) =>
      create(
        httpRouteKind,
        { spec: { parentRefs: [GATEWAY], hostnames: [host], rules: [{ backendRefs: [refTo('a1')] }], ...spec } },
        metadata,
      ),

    /** As the API server has it, with the fields that okra's schema would drop. */
    async route() {
      const path = `/apis/${httpRouteKind.apiVersion}/namespaces/${namespace}/httproutes/web`;
      return (await cluster.request('GET', path)).body;
    },

    editRoute: (spec) => client.patch(httpRouteKind, named(), { spec }),

    createCell({ rule = undefined, ...spec } = {}) {
      const gatewayAPI = { httpRoute: 'web', rule, serviceSelector: { matchLabels: { role: 'web' } } };
      return create(cellKind, { spec: { ingress: { gatewayAPI }, ...canary({ setWeight: 10 }, APPROVAL), ...spec } });
    },

    /** Creates the route and the Cell, and waits until that has taken over. */
    async serve(spec = {}) {
      await scene.createRoute();
      await scene.createCell(spec);
      await scene.reaches({ phase: 'Healthy', stableVersion: '1.0.0' });
    },

    /** Goes as far as the approval at 10%. */
    async canaryAtTen(spec = {}) {
      await scene.serve(spec);
      await scene.add('a2');
      return scene.reaches({ reason: 'AwaitingApproval', weights: { a1: 90, a2: 10 } });
    },

    async ask(action) {
      const { request: sent } = await sendRequest(client, named(), { action });
      return awaitAnswer(client, named(), sent, 30_000);
    },

    /** The Cell's status, with the weights that it confirms, those of the route's last rule, and what is blocked. */
    async view() {
      const { status, metadata } = await client.get(cellKind, named());
      const { backendRefs = [] } = (await scene.route()).spec.rules.at(-1);
      const confirmed = (status?.backends ?? []).filter(({ confirmedWeight }) => confirmedWeight !== undefined);

      return {
        ...status,
        current: status?.observedGeneration === metadata.generation,
        weights: Object.fromEntries(backendRefs.map(({ name, weight }) => [name, weight])),
        confirmed: Object.fromEntries(confirmed.map(({ name, confirmedWeight }) => [name, confirmedWeight])),
        blocked: (await client.get(blocklistKind, named()))?.spec.items.map(({ version }) => version) ?? [],
      };
    },

    /** `weights` and `confirmed` must match in full. */
    async reaches(expected) {
      const exact = ['weights', 'confirmed'].filter((key) => key in expected);
      const whole = exact.map((key) => [key, expect.toSatisfy((seen) => isDeepStrictEqual(seen, expected[key]))]);

      let view;
      await expect
        .poll(async () => (view = await scene.view()))
        .toMatchObject({ ...expected, ...Object.fromEntries(whole), current: true });
      return view;
    },

    /** Who answers, or the status of a failure. */
    async answer(path = '/') {
      const { statusCode, headers, body } = await request(url + path, { headers: { host } });
      await body.dump();
      return statusCode === 200 ? headers[VERSION_HEADER] : statusCode;
    },

    /** Waits until 100 requests are shared so. Traefik takes turns by weight, so the shares are all but exact. */
    async carries(shares) {
      async function counts() {
        const counted = {};
        for (let sent = 0; sent < 100; sent++) {
          const answer = await scene.answer();
          counted[answer] = (counted[answer] ?? 0) + 1;
        }
        return counted;
      }

      const near = (share) => expect.toSatisfy((count) => Math.abs(count - share) <= 1, `about ${share}`);
      await expect.poll(counts).toEqual(Object.fromEntries(Object.entries(shares).map(([n, s]) => [n, near(s)])));
    },

    async events() {
      const { items } = await client.list(eventKind, { namespace });
      return items.map(({ type, reason }) => `${type} ${reason}`);
    },

    /** Of every run of the controllers. */
    writes: () => runs.flatMap(({ writes }) => writes),
    routeWrites: () => scene.writes().filter(({ kind }) => kind === httpRouteKind.kind).length,

    /** Waits until the Cell has been through two more passes that see all there is now. */
    async passesRun() {
      for (let pass = 0; pass < 2; pass++) {
        const { spec } = await client.get(cellKind, named());
        await client.patch(cellKind, named(), {
          spec: { progressDeadline: spec.progressDeadline === '1h' ? '2h' : '1h' },
        });
        await scene.reaches({});
      }
    },

    /** After their next write to the route the controllers write nothing more, to any object. */
    crashAfterOneWrite: () => void (crashAt = scene.routeWrites() + 1),
    hasCrashed,

    loseStatus: () => client.setStatus(cellKind, named(), {}),

    /** Runs `meanwhile` with no controllers, and then starts ones that remember nothing. */
    async whileStopped(meanwhile = async () => {}) {
      await running.stop();
      await meanwhile();
      running = await start();
      runs.push(running);
    },
  };

  await scene.add('a1');
  return scene;
}

export const refTo = (name, weight = undefined) => ({ name, port: 80, weight });
