// Installs programs from conda-forge into the user's cache, once.

import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, readFileSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { basename, delimiter, join } from 'node:path';
import lockfile from 'proper-lockfile';
import { sleep, systemClock } from '../../base/clock.ts';
import { cacheDirectory, packageFile } from './locations.ts';
import { downloadMicromamba } from './micromamba.ts';
import type { Supervisor } from './supervisor.ts';

export type Tool =
  'etcd' | 'helm' | 'kube-apiserver' | 'kube-controller-manager' | 'kubectl' | 'moto_server' | 'prometheus' | 'traefik';

const CLIENTS = ['micromamba', 'mamba', 'conda'];

/** The holder of the lock keeps it fresh, so one this old was left by a crash. */
const STALE_LOCK_MS = 30_000;
const LOCK_RETRY_MS = 250;

/** Where `installTools` puts it. */
export function toolPath(tool: Tool): string {
  return join(prefixOf(packageFile('environment.yml')), 'bin', tool);
}

/** Named after the list of packages, so that a changed list gets a new install and disturbs no running one. */
function prefixOf(file: string): string {
  const digest = createHash('sha256').update(readFileSync(file));
  return join(cacheDirectory(), `tools-${digest.digest('hex').slice(0, 12)}`);
}

export async function installTools(supervisor: Supervisor, say: (message: string) => void): Promise<void> {
  await installEnvironment(supervisor, packageFile('environment.yml'), (prefix) =>
    say(
      `Installing etcd, Kubernetes, Helm, moto, Prometheus and Traefik into ${prefix} (once; about 400 MB to download)`,
    ),
  );
}

/** Installs the packages that a conda environment `file` lists. Resolves to the folder of their programs. */
export async function installEnvironment(
  supervisor: Supervisor,
  file: string,
  onDownload: (prefix: string) => void,
): Promise<string> {
  const prefix = prefixOf(file);
  const programs = join(prefix, 'bin');

  // A conda environment cannot be moved into place, so a file written last tells a whole one from a broken one.
  const marker = join(prefix, '.installed');
  if (existsSync(marker)) return programs;

  onDownload(prefix);
  await mkdir(cacheDirectory(), { recursive: true });
  const unlock = await lockPrefix(prefix, supervisor.stopping);

  try {
    if (existsSync(marker)) return programs;

    await rm(prefix, { recursive: true, force: true });
    await createEnvironment(supervisor, file, prefix);
    await writeFile(marker, '');
    return programs;
  } finally {
    await unlock();
  }
}

/** Waits for as long as another process is installing. */
async function lockPrefix(prefix: string, signal: AbortSignal): Promise<() => Promise<void>> {
  for (;;) {
    signal.throwIfAborted();

    try {
      return await lockfile.lock(prefix, { realpath: false, stale: STALE_LOCK_MS });
    } catch (error) {
      if (!(error instanceof Error && 'code' in error && error.code === 'ELOCKED')) throw error;
    }

    await sleep(systemClock, LOCK_RETRY_MS, signal);
  }
}

async function createEnvironment(supervisor: Supervisor, file: string, prefix: string): Promise<void> {
  const client = findClient() ?? (await downloadMicromamba(supervisor));

  await supervisor.run({
    name: basename(client),
    command: client,
    args: ['env', 'create', '--prefix', prefix, '--file', file],
    // Older versions of `conda env create` have no --yes.
    env: { ...process.env, CONDA_ALWAYS_YES: 'true', MAMBA_ALWAYS_YES: 'true' },
  });
}

function findClient(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return CLIENTS.flatMap((client) => folders.map((folder) => join(folder, client))).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
