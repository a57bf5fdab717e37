// A management cluster that lives in one folder: a durable etcd and an API server, for this user on this machine.

import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { administer, kubeconfigText, type ClusterAdmin } from '../admin.ts';
import { ETCD_ENVIRONMENT } from '../etcd.ts';
import { apiServerFlags, isReady, startControllerManager } from '../kubernetes.ts';
import { packageFile } from '../locations.ts';
import { freePort, isFree, LOOPBACK } from '../loopback.ts';
import type { Supervisor } from '../supervisor.ts';
import { installEnvironment } from '../tools.ts';
import { loadCredentials } from './credentials.ts';
import { openDirectory, rememberPort, writeWhole } from './directory.ts';

export interface EmbeddedCluster {
  admin: ClusterAdmin;
  /** Starts what deletes an owner's children and a namespace's contents. Call it once the CRDs are in. */
  startCollector(): Promise<unknown>;
}

/**
 * etcd asks for no password, and any user may dial a loopback port. These are files in a folder that only we can
 * enter. etcd wants a port in their names, and their paths are relative because a socket's has at most 107 bytes.
 */
const CLIENT_SOCKET = 'unix://client:0';
const PEER_SOCKET = 'unix://peer:0';

/**
 * A lone etcd 3.4 may acknowledge a write just before it is in its log (etcd issue 14370), so it must end by itself.
 * The next etcd waits for this one's lock on the data, and the next API server waits 20 s for that etcd.
 */
const ETCD_GRACE_MS = 10_000;

export async function startEmbeddedCluster(
  supervisor: Supervisor,
  path: string,
  say: (message: string) => void,
): Promise<EmbeddedCluster> {
  const directory = await openDirectory(supervisor, path);
  const programs = await installEnvironment(supervisor, packageFile('embedded.yml'), (prefix) =>
    say(`installing etcd and Kubernetes into ${prefix}, once`),
  );

  const { folder, serverFile, ca, token } = await loadCredentials(
    supervisor,
    directory.path,
    join(programs, 'openssl'),
  );
  const port = directory.port !== undefined && (await isFree(directory.port)) ? directory.port : await freePort();
  if (directory.port !== undefined && port !== directory.port) {
    say(`port ${directory.port} is taken, so the kubeconfig changes`);
  }

  const cwd = supervisor.folder('sockets');
  const data = join(directory.path, 'etcd');
  await mkdir(data, { recursive: true, mode: 0o700 });

  const etcd = { name: 'etcd', command: join(programs, 'etcd'), args: etcdFlags(data), env: ETCD_ENVIRONMENT, cwd };
  await supervisor.serve({ ...etcd, graceMs: ETCD_GRACE_MS }, () => Promise.resolve(existsSync(join(cwd, 'client:0'))));

  const admin = administer({
    url: `https://${LOOPBACK}:${port}`,
    ca,
    token,
    kubeconfig: join(directory.path, 'kubeconfig'),
  });
  const args = [
    ...apiServerFlags(CLIENT_SOCKET, folder, port),
    `--tls-cert-file=${serverFile}`,
    `--tls-private-key-file=${serverFile}`,
    '--anonymous-auth=false',
    '--profiling=false',
  ];
  await supervisor.serve({ name: 'kube-apiserver', command: join(programs, 'kube-apiserver'), args, cwd }, () =>
    isReady(admin),
  );

  await rememberPort(directory, port);
  await writeWhole(admin.kubeconfig, kubeconfigText('okra-embedded', admin));

  return {
    admin,
    startCollector: () => startControllerManager(supervisor, admin, [], join(programs, 'kube-controller-manager')),
  };
}

function etcdFlags(data: string): string[] {
  return [
    `--data-dir=${data}`,
    `--listen-client-urls=${CLIENT_SOCKET}`,
    `--advertise-client-urls=${CLIENT_SOCKET}`,
    `--listen-peer-urls=${PEER_SOCKET}`,
    `--initial-advertise-peer-urls=${PEER_SOCKET}`,
    `--initial-cluster=default=${PEER_SOCKET}`,
    '--experimental-watch-progress-notify-interval=1s',
  ];
}
