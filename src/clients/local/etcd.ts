// A throwaway etcd. Several API servers can share it, each under its own prefix.

import { answersOk, freePort, LOOPBACK } from './loopback.ts';
import type { Supervisor } from './supervisor.ts';
import { toolPath } from './tools.ts';

/** etcd 3.4 refuses to start on Arm without this variable. */
export const ETCD_ENVIRONMENT = process.arch === 'arm64' ? { ETCD_UNSUPPORTED_ARCH: 'arm64' } : {};

/** Resolves to its URL. */
export async function startEtcd(supervisor: Supervisor): Promise<string> {
  const url = `http://${LOOPBACK}:${await freePort()}`;
  const peerUrl = `http://${LOOPBACK}:${await freePort()}`;

  const args = [
    `--data-dir=${supervisor.folder('etcd')}`,
    `--listen-client-urls=${url}`,
    `--advertise-client-urls=${url}`,
    `--listen-peer-urls=${peerUrl}`,
    `--initial-advertise-peer-urls=${peerUrl}`,
    `--initial-cluster=default=${peerUrl}`,
    '--unsafe-no-fsync',
    '--experimental-watch-progress-notify-interval=1s',
  ];
  const env = ETCD_ENVIRONMENT;

  await supervisor.serve({ name: 'etcd', command: toolPath('etcd'), args, env }, () => answersOk(`${url}/health`));
  return url;
}
