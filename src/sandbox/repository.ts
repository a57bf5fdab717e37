// The Git repository that okra delivers from, and the release pipeline that adds a folder to it for each new version.

import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pLimit from 'p-limit';
import { runProgram } from '../base/subprocess.ts';
import { packageFile } from '../clients/local/locations.ts';
import type { Supervisor } from '../clients/local/supervisor.ts';
import { isLabelValue } from '../domain/name-rules.ts';
import { DELIVERY_EXAMPLE } from './examples.ts';

const PATTERN = { folder: `examples/${DELIVERY_EXAMPLE}/repository/releases/1.0.0`, tag: ':1.0.0' };

/** Often enough that a swap of a few seconds has runs on both sides of it. */
const SCHEDULE = [
  "schedule: '@every 2s'",
  '# A Job is named after its minute, so the next one can start only when the last is gone.',
  'successfulJobsHistoryLimit: 0',
].join('\n  ');

const TIMEOUT_MS = 60_000;

/** The user's own settings may sign commits or run hooks. */
const GIT_ENV = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'okra sandbox',
  GIT_AUTHOR_EMAIL: 'sandbox@example.com',
  GIT_COMMITTER_NAME: 'okra sandbox',
  GIT_COMMITTER_EMAIL: 'sandbox@example.com',
};

export interface Repository {
  /** Of a bare repository, which a user can clone and push to. */
  url: string;
  /** Commits the release of a cluster's version, unless the repository has it. */
  publish(version: string): Promise<void>;
}

export async function startRepository(supervisor: Supervisor): Promise<Repository> {
  const origin = join(supervisor.folder('git'), 'shop.git');
  const clone = supervisor.folder('pipeline');
  const git = (...args: string[]): Promise<string> =>
    runProgram('git', args, { cwd: clone, env: GIT_ENV, timeoutMs: TIMEOUT_MS, signal: supervisor.stopping });

  await git('init', '--bare', '--initial-branch=main', origin);
  await git('init', '--initial-branch=main');
  await git('commit', '--allow-empty', '--message=Begin');
  await git('push', origin, 'main');

  async function publish(version: string): Promise<void> {
    // This is what a ClusterSet makes of the version. A cluster that gets no such label gets no Application.
    const label = version.replace(/\+.*/, '');
    if (label === '' || !isLabelValue(label)) return;

    await git('fetch', origin, 'main');
    await git('reset', '--hard', 'FETCH_HEAD');

    const folder = join(clone, 'releases', label);
    if (existsSync(folder)) return;

    await writeRelease(folder, label);
    await git('add', '--all');
    await git('commit', `--message=Release ${label}`);
    await git('push', origin, 'main');
  }

  const inTurn = pLimit(1);
  return { url: pathToFileURL(origin).href, publish: (version) => inTurn(publish, version) };
}

async function writeRelease(folder: string, version: string): Promise<void> {
  const pattern = packageFile(PATTERN.folder);
  await mkdir(folder, { recursive: true });

  for (const file of await readdir(pattern)) {
    const text = (await readFile(join(pattern, file), 'utf8'))
      .replaceAll(PATTERN.tag, `:${version}`)
      .replace(/schedule: .*/, SCHEDULE);

    await writeFile(join(folder, file), text);
  }
}
