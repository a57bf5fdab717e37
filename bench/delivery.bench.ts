// A thousand Applications of four objects each, from an empty cluster to Synced.

import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sleep, systemClock } from '../src/base/clock.ts';
import type { ApiServer } from '../src/clients/local/kubernetes.ts';
import { freePort } from '../src/clients/local/loopback.ts';
import type { Supervisor } from '../src/clients/local/supervisor.ts';
import { toolPath } from '../src/clients/local/tools.ts';
import { formatYaml } from '../src/lang/yaml.ts';
import type { Benchmark } from './benchmark.ts';
import { startOkrad, until, withCluster } from './cluster.ts';

const APPLICATIONS = Number(process.env.OKRA_BENCH_APPLICATIONS ?? 1000);
const MEMORY_LIMIT_MB = 300;
const SYNC_PERIOD_S = 5;
const names = Array.from({ length: APPLICATIONS }, (_, index) => `app-${index}`);

function objectsOf(name: string): object[] {
  const [metadata, labels] = [{ name }, { app: name }];
  const pod = {
    serviceAccountName: name,
    containers: [{ name: 'main', image: 'web:1', ports: [{ containerPort: 8080 }] }],
  };

  return [
    { apiVersion: 'v1', kind: 'ServiceAccount', metadata },
    { apiVersion: 'v1', kind: 'ConfigMap', metadata, data: { name } },
    {
      apiVersion: 'v1',
      kind: 'Service',
      metadata,
      spec: { selector: labels, ports: [{ port: 80, targetPort: 8080 }] },
    },
    {
      apiVersion: 'apps/v1',
      kind: 'Deployment',
      metadata,
      spec: { selector: { matchLabels: labels }, template: { metadata: { labels }, spec: pod } },
    },
  ];
}

function writeRepository(supervisor: Supervisor): string {
  const folder = supervisor.folder('repository');

  for (const name of names) {
    mkdirSync(join(folder, 'apps', name), { recursive: true });
    writeFileSync(
      join(folder, 'apps', name, 'all.yaml'),
      objectsOf(name)
        .map((object) => formatYaml(object))
        .join('---\n'),
    );
  }

  const git = (...args: string[]) =>
    execFileSync('git', ['-C', folder, '-c', 'user.name=bench', '-c', 'user.email=bench@example.com', ...args]);
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'Add the applications');
  return folder;
}

function timeKubectl(): Promise<number> {
  return withCluster(async ({ kubeconfig }, supervisor) => {
    const args = ['apply', '--server-side', '--validate=false', '-R', '-f', join(writeRepository(supervisor), 'apps')];

    const startedAt = performance.now();
    execFileSync(toolPath('kubectl'), args, { env: { KUBECONFIG: kubeconfig, HOME: supervisor.folder('home') } });
    return (performance.now() - startedAt) / 1000;
  });
}

async function createApplications(cluster: ApiServer, repoURL: string): Promise<void> {
  await cluster.request('POST', '/api/v1/namespaces', { metadata: { name: 'argocd' } });

  const applications = names.map((name) => ({
    apiVersion: 'argoproj.io/v1alpha1',
    kind: 'Application',
    metadata: { name, namespace: 'argocd' },
    spec: {
      project: 'default',
      source: { repoURL, path: `apps/${name}` },
      destination: { name: 'in-cluster', namespace: 'default' },
      syncPolicy: { automated: { prune: true, selfHeal: true } },
    },
  }));
  await cluster.apply(applications);
}

/** The resident memory of a process and of all that it has started. */
function megabytesOf(pid: number): number {
  try {
    const [, kilobytes = 0] = /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8')) ?? [];
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );

    return children.reduce((sum, child) => sum + megabytesOf(Number(child)), Number(kilobytes) / 1024);
  } catch {
    // It has just ended.
    return 0;
  }
}

/** As the API server counts them, dry runs included. Its own upkeep touches only the other resources. */
async function writesTo(cluster: ApiServer): Promise<number> {
  const { body } = await cluster.request('GET', '/metrics');
  const ours = /resource="(applications|configmaps|deployments|events|serviceaccounts|services)"/;

  return String(body)
    .split('\n')
    .filter(
      (line) => line.startsWith('apiserver_request_total') && ours.test(line) && !/verb="(GET|LIST|WATCH)"/.test(line),
    )
    .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}

function timeOkra(): Promise<number> {
  return withCluster(async (cluster, supervisor) => {
    await createApplications(cluster, writeRepository(supervisor));

    const address = `127.0.0.1:${await freePort()}`;
    const startedAt = performance.now();
    const { child } = startOkrad(supervisor, cluster, [`--metrics-addr=${address}`, `--sync-period=${SYNC_PERIOD_S}s`]);

    let peakMb = 0;
    supervisor.repeat(50, async () => void (peakMb = Math.max(peakMb, megabytesOf(child.pid ?? 0))));

    const synced = async () => {
      const text = await fetch(`http://${address}/metrics`).then(
        (response) => response.text(),
        () => '',
      );
      return text.match(/^argocd_app_info\{.*sync_status="Synced".*operation=""/gm)?.length === APPLICATIONS;
    };

    // Reading the state of all costs okrad a good deal, so that waits until the last in line is done.
    const last = `/apis/argoproj.io/v1alpha1/namespaces/argocd/applications/${names.toSorted().at(-1)}`;
    await until(
      'the last Application',
      async () => JSON.stringify((await cluster.request('GET', last)).body).includes('"Succeeded"'),
      200,
    );
    await until('every Application to be Synced', synced, 200);
    const seconds = (performance.now() - startedAt) / 1000;

    // Events follow in the background.
    let written = -1;
    await until('the last Event', async () => written === (written = await writesTo(cluster)), 1000);
    await sleep(systemClock, 3 * SYNC_PERIOD_S * 1000);
    const later = (await writesTo(cluster)) - written;

    console.log(
      `     okrad peaked at ${peakMb.toFixed(0)} MB with its children, and wrote ${later} times in the next three polls`,
    );
    if (peakMb >= MEMORY_LIMIT_MB || later > 0) {
      throw new Error(`after ${seconds.toFixed(1)} s, the limits are ${MEMORY_LIMIT_MB} MB and no write`);
    }
    return seconds;
  });
}

export default {
  title: `okrad from its start until ${APPLICATIONS} Applications are Synced, and kubectl applying their objects`,
  target: 2,
  unit: 's',
  measure: async () => ({ baseline: [await timeKubectl()], subject: [await timeOkra()] }),
} satisfies Benchmark;
