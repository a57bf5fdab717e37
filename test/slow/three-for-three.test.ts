// Three clusters replace three behind an ALB, whose rule holds only five: okrad as its own process, the AWS stand-in,
// Traefik as the data plane, and real requests throughout.

import { expect, test } from 'vitest';
import { bundleIfStale } from '../../scripts/bundle.js';
import { allCrds } from '../../src/api/catalog.ts';
import { cellKind } from '../../src/api/cell.ts';
import { typeOf } from '../../src/api/kind.ts';
import { CLUSTER_LABEL, VERSION_LABEL } from '../../src/api/labels.ts';
import { targetGroupKind } from '../../src/api/target-group.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { installCrds } from '../../src/clients/local/kubernetes.ts';
import { LOOPBACK } from '../../src/clients/local/loopback.ts';
import { awaitAnswer, sendRequest } from '../../src/operations/cell/request.ts';
import { startApplication } from '../../src/sandbox/application.ts';
import { startBalancer } from '../../src/sandbox/balancer/balancer.ts';
import { Load } from '../../src/sandbox/load.ts';
import { startOkrad } from '../../src/sandbox/okrad.ts';
import { connectionTo } from '../support/controllers.ts';
import { freshAws, freshCluster, supervisor } from '../support/servers.ts';

const CELL = { namespace: 'default', name: 'web' };
const STEPS = [10, 50, 80].flatMap((setWeight) => [{ setWeight }, { pause: {} }]);
const PATIENTLY = { timeout: 60_000 };

/** One cluster for each zone. The digit is the major version. */
const clustersOf = (major) => ['a', 'b', 'c'].map((zone) => zone + major);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

async function startScene() {
  const [cluster, aws] = await Promise.all([freshCluster(), freshAws(), bundleIfStale()]);
  const [{ listenerArn }, application] = await Promise.all([
    aws.createListener(),
    startApplication(supervisor()),
    installCrds(cluster, allCrds()),
  ]);
  const [url] = await Promise.all([
    startBalancer(supervisor(), aws, listenerArn),
    startOkrad(supervisor(), { cluster, awsEnv: aws.env }),
  ]);

  const client = new KubeClient(connectionTo(cluster));
  supervisor().defer(() => client.close());
  const create = (kind, metadata, spec) =>
    client.create(kind, { ...typeOf(kind), metadata: { ...CELL, ...metadata }, spec });

  const balancer = {
    listenerARN: listenerArn,
    listener: { rule: { pathPatterns: ['/*'] } },
    targetGroupSelector: { matchLabels: { role: 'web' } },
  };
  const ingress = { awsApplicationLoadBalancer: balancer };
  await create(cellKind, {}, { replicas: 3, drain: '5s', ingress, updateStrategy: { canary: { steps: STEPS } } });

  return {
    aws,
    url,
    listenerArn,

    /** Their responses bear their names. */
    async addClusters(major) {
      for (const name of clustersOf(major)) {
        const { port } = await application.deploy({ name, version: name });
        const arn = await aws.createTargetGroup({ name, targets: [{ Id: LOOPBACK, Port: port }] });
        aws.setHealth(arn, 'initial');

        const labels = { role: 'web', [VERSION_LABEL]: `${major}.0.0`, [CLUSTER_LABEL]: name };
        await create(targetGroupKind, { name, labels }, { arn });
      }
    },

    async ask(action) {
      await awaitAnswer(client, CELL, (await sendRequest(client, CELL, { action })).request, 30_000);
    },

    async reaches(expected) {
      let status;
      await expect
        .poll(async () => ({ status } = await client.get(cellKind, CELL)).status, PATIENTLY)
        .toMatchObject(expected);
      return status;
    },
  };
}

/** Replays okrad's calls. After each write: which rule it went to, and the weights in both rules, by group name. */
function ruleHistory(calls, mainArn) {
  const rules = { main: {}, standby: {} };

  return calls
    .filter(({ action }) => /^(Create|Modify|Delete)Rule$/.test(action))
    .map(({ params }) => {
      const rule = params.Priority === '100' || params.RuleArn === mainArn ? 'main' : 'standby';
      const groups = Object.keys(params).filter((key) => /TargetGroups\.member\.\d+\.TargetGroupArn$/.test(key));
      const weightAt = (key) => Number(params[key.replace(/TargetGroupArn$/, 'Weight')]);

      rules[rule] = Object.fromEntries(groups.map((key) => [params[key].split('/')[1], weightAt(key)]));
      return { rule, ...rules, attached: Object.keys({ ...rules.main, ...rules.standby }) };
    });
}

test('a 3-for-3 swap is aborted halfway, another finishes, and no request fails', async () => {
  const scene = await startScene();
  const { aws } = scene;

  await scene.addClusters(1);
  await scene.reaches({ phase: 'Healthy', stableVersion: '1.0.0' });
  await expect.poll(async () => (await fetch(scene.url)).status).toBe(200);

  const load = new Load(supervisor(), scene.url);
  const tallies = [];
  const { RuleArn } = (await aws.rules(scene.listenerArn)).find(({ Priority }) => Priority === '100');
  const history = () => ruleHistory(aws.calls, RuleArn);

  /** Waits until real requests are shared as the main rule says. Traefik takes turns, so that is all but exact. */
  async function requestsFollowTheRule() {
    const weights = Object.entries(history().at(-1).main).filter(([, weight]) => weight > 0);
    const near = (weight) => expect.toSatisfy((share) => Math.abs(share - weight) <= 3, `about ${weight}`);

    async function shares() {
      await expect.poll(() => load.tally.sent).toBeGreaterThanOrEqual(100);
      const { sent, served } = tallies[tallies.push(await load.cut()) - 1];
      return Object.fromEntries([...served].map(([name, count]) => [name, (100 * count) / sent]));
    }

    await expect.poll(shares).toEqual(Object.fromEntries(weights.map(([name, weight]) => [name, near(weight)])));
  }

  /** Does `action`, and checks the writes that follow it, up to `expected`. */
  async function move(action, major, percent, expected) {
    const before = history().length;
    await action();
    const status = await scene.reaches(expected);

    const writes = history().slice(before);
    const totalOf = ({ main }) => sum(clustersOf(major).map((name) => main[name] ?? 0));
    const toMain = writes.filter(({ rule }) => rule === 'main');

    // New groups join with no weight, which moves nothing.
    const moving = toMain.filter((write) => totalOf(write) !== totalOf(history()[before - 1]));
    expect(moving.map(totalOf)).toEqual([percent]);
    if (history()[before - 1].attached.length === 6) expect(toMain).toHaveLength(1);

    expect(writes.at(-1).attached.sort()).toEqual([...clustersOf(1), ...clustersOf(major)].sort());
    expect(Math.max(...Object.values(moving[0].main))).toBeLessThanOrEqual(34);
    await requestsFollowTheRule();
    return status;
  }

  const promote = () => scene.ask('promote');
  const pausedAt = (canaryWeight) => ({ reason: 'AwaitingApproval', canaryWeight });
  const untriedIn = ({ backends }) => backends.filter(({ untried }) => untried).map(({ name }) => name);

  const atTen = await move(() => scene.addClusters(2), 2, 10, pausedAt(10));
  const idle = clustersOf(2).filter((name) => !tallies.some(({ served }) => served.has(name)));
  expect(idle).toHaveLength(1);
  expect(untriedIn(atTen)).toEqual(idle);
  expect(atTen.message).toContain(idle[0]);

  expect(untriedIn(await move(promote, 2, 50, pausedAt(50)))).toEqual([]);
  await move(() => scene.ask('abort'), 2, 0, { reason: 'Aborted' });
  await scene.reaches({ clusters: { safeToDelete: clustersOf(2) } });

  await move(() => scene.addClusters(3), 3, 10, pausedAt(10));
  await move(promote, 3, 50, pausedAt(50));
  await move(promote, 3, 80, pausedAt(80));
  await move(promote, 3, 100, { phase: 'Healthy', stableVersion: '3.0.0' });
  await scene.reaches({ clusters: { safeToDelete: expect.arrayContaining(clustersOf(1)) } });
  await requestsFollowTheRule();

  expect(tallies.flatMap(({ failed }) => [...failed])).toEqual([]);
  expect(aws.calls.filter(({ error }) => error)).toEqual([]);

  // Each group left the listener only once, and had no weight by then.
  const detachments = history().flatMap(({ attached }, index, writes) => {
    const { attached: before = [], main } = writes[index - 1] ?? {};
    return before.filter((name) => !attached.includes(name)).map((name) => [name, main[name] ?? 0]);
  });
  expect(detachments.sort()).toEqual([...clustersOf(1), ...clustersOf(2)].sort().map((name) => [name, 0]));
});
