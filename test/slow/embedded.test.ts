// `okrad --embedded` with its real servers: a rollout is begun, okrad is killed, and a moved copy of the folder ends it.

import { cpSync, readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { albConfigKind } from '../../src/api/alb-config.ts';
import { cellKind } from '../../src/api/cell.ts';
import { typeOf } from '../../src/api/kind.ts';
import { VERSION_LABEL } from '../../src/api/labels.ts';
import { targetGroupKind } from '../../src/api/target-group.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { fixedCredentials } from '../../src/clients/kube/credentials.ts';
import { loadKubeconfig } from '../../src/clients/kube/kubeconfig.ts';
import { run, start } from '../support/binaries.ts';
import { watchForLeftovers } from '../support/leftovers.ts';
import { freshAws, supervisor } from '../support/servers.ts';

const CELL = { namespace: 'default', name: 'web' };

async function startOkrad(folder) {
  const leftovers = watchForLeftovers();
  const okrad = await start('okrad', ['--embedded', folder, '--metrics-addr=0'], { env: leftovers.env });

  // The first run installs the servers.
  await expect.poll(() => okrad.stderr, { timeout: 240_000 }).toMatch(/"msg":"starting"|^okrad:/m);
  expect(okrad.stderr).toContain(`"kubeconfig":"${folder}/kubeconfig"`);

  return { okrad, leftovers, processes: leftovers.adopt(okrad.child.pid) };
}

const etcdOf = ({ processes }) =>
  processes.find(({ command }) => command.includes('bin/etcd ') && !command.startsWith('/bin/sh'));

/** The addresses at which these processes listen, as /proc writes them. */
function listeningAddresses(processes) {
  const sockets = processes.flatMap(({ pid }) =>
    readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
      try {
        return readlinkSync(`/proc/${pid}/fd/${fd}`);
      } catch {
        return [];
      }
    }),
  );

  return ['tcp', 'tcp6']
    .flatMap((table) => readFileSync(`/proc/net/${table}`, 'utf8').trim().split('\n'))
    .map((line) => line.trim().split(/\s+/))
    .filter((row) => row[3] === '0A' && sockets.includes(`socket:[${row[9]}]`))
    .map((row) => row[1].split(':')[0]);
}

test('state survives kill -9 and a move, the kubeconfig keeps working, and nothing is left running', async () => {
  const aws = await freshAws();
  const [blue, green] = [await aws.createTargetGroup(), await aws.createTargetGroup()];
  const { listenerArn } = await aws.createListener({ defaultGroups: [blue] });

  const folder = join(supervisor().folder('embedded'), 'a folder', 'with-a-long-name-'.repeat(8));
  const first = await startOkrad(folder);
  const kubeconfig = join(folder, 'kubeconfig');
  const { connection } = await loadKubeconfig({ kubeconfig });
  const client = new KubeClient(connection);

  const create = (kind, metadata, spec) =>
    client.create(kind, { ...typeOf(kind), metadata: { ...CELL, ...metadata }, spec });
  const status = async () => (await client.get(cellKind, CELL)).status;

  await create(targetGroupKind, { name: 'blue', labels: { role: 'web', [VERSION_LABEL]: '1.0.0' } }, { arn: blue });
  await create(targetGroupKind, { name: 'green', labels: { role: 'web', [VERSION_LABEL]: '2.0.0' } }, { arn: green });
  const balancer = {
    listenerARN: listenerArn,
    listener: { rule: { hosts: ['example.com'] } },
    targetGroupSelector: { matchLabels: { role: 'web' } },
  };
  await create(
    cellKind,
    {},
    {
      ingress: { awsApplicationLoadBalancer: balancer },
      updateStrategy: { canary: { steps: [{ setWeight: 10 }, { pause: {} }] } },
    },
  );
  await expect.poll(status).toMatchObject({ reason: 'AwaitingApproval', canaryWeight: 10 });

  // Other users of this machine get nothing: the one port is the API server's, and it wants the token.
  expect(listeningAddresses(first.processes)).toEqual(['0100007F']);
  expect([folder, kubeconfig].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
  const stranger = new KubeClient({ ...connection, credentials: fixedCredentials({}) });
  await expect(stranger.list(cellKind)).rejects.toThrow('did not accept the credentials');

  const rival = await run('okrad', ['--embedded', folder, '--metrics-addr=0']);
  expect(rival).toMatchObject({ status: 1, stderr: expect.stringContaining('another okrad is using it') });

  const before = await status();
  await client.patch(cellKind, CELL, { metadata: { labels: { written: 'last' } } });
  first.okrad.child.kill('SIGKILL');
  await expect.poll(() => first.leftovers.find()).toEqual([]);

  const moved = join(supervisor().folder('embedded'), 'moved');
  cpSync(folder, moved, { recursive: true });
  const second = await startOkrad(moved);

  expect(await client.get(cellKind, CELL)).toMatchObject({ metadata: { labels: { written: 'last' } }, status: before });
  expect(await aws.weights(listenerArn)).toEqual({ [blue]: 90, [green]: 10 });

  expect(await run('okractl', ['promote', 'cell', 'web', '--kubeconfig', kubeconfig])).toMatchObject({ status: 0 });
  await expect.poll(status).toMatchObject({ phase: 'Healthy', stableVersion: '2.0.0' });

  await client.delete(cellKind, CELL);
  await expect.poll(() => client.get(albConfigKind, CELL)).toBeUndefined();

  // With a server gone okrad could only wait, so it ends and whatever runs it starts it again.
  process.kill(etcdOf(second).pid, 'SIGKILL');
  expect(await second.okrad.finished).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('etcd ended unexpectedly'),
  });
  await expect.poll(() => second.leftovers.find()).toEqual([]);

  // A frozen etcd holds its data for the whole of its grace, and the next okrad starts meanwhile.
  const third = await startOkrad(moved);
  process.kill(etcdOf(third).pid, 'SIGSTOP');
  third.okrad.child.kill('SIGKILL');

  const fourth = await startOkrad(moved);
  expect((await client.list(targetGroupKind)).items).toHaveLength(2);
  fourth.okrad.child.kill('SIGTERM');
  expect(await fourth.okrad.finished).toMatchObject({ status: 0 });
  await expect.poll(() => [third, fourth].flatMap(({ leftovers }) => leftovers.find())).toEqual([]);
});
