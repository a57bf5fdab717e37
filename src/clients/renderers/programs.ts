// Finds the rendering programs, and runs a few at a time, each in a folder of its own and within limits.

import { access, constants, mkdir, mkdtemp, realpath, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, isAbsolute, join } from 'node:path';
import pLimit from 'p-limit';
import { messageOf } from '../../base/errors.ts';
import { runProgram } from '../../base/subprocess.ts';
import { JSONNET_LAUNCHER } from './jsonnet/launcher.ts';

export interface Program {
  name: 'helm' | 'kustomize' | 'jsonnet';
  path: string;
  leadingArgs: string[];
}

const MAX_RUNNING = 2;
const TIMEOUT_MS = 90_000;
const MAX_MEMORY_KIB = 2 ** 20;

/** Node cannot set a child's limits. The shell is given the command as arguments, which it does not interpret. */
const WITHIN_MEMORY = `ulimit -d ${MAX_MEMORY_KIB} 2>/dev/null; exec "$@"`;
const SHELL = '/bin/sh';

/** Nothing can listen on port 0. */
const NO_NETWORK = 'http://127.0.0.1:0';

const NOISE = /^(# Warning: |level=(INFO|WARN) |Use --debug flag).*\n?/gm;

/** `kustomize edit` follows any failure with its help. */
const USAGE = /^Usage:\n +kustomize [^]*/m;

/** Go follows its reason with a dump of every goroutine, and only the end of that is kept. */
const CRASH = /fp=0x\w+ sp=0x|out of memory|memory allocation error|bad_alloc|MemoryError/;

export class Programs {
  readonly #install: () => Promise<string>;
  readonly #limit = pLimit(MAX_RUNNING);
  #installed: Promise<string> | undefined;

  constructor(install: () => Promise<string>) {
    this.#install = install;
  }

  async find(name: Program['name']): Promise<Program> {
    const path = await findOnPath(name);
    if (path !== undefined) return { name, path, leadingArgs: [] };

    const folder = await (this.#installed ??= this.#install()).catch((cause: unknown) => {
      this.#installed = undefined;
      throw new Error(`${name} is not on PATH, and could not be installed`, { cause });
    });

    if (name === 'jsonnet') return { name, path: join(folder, 'python'), leadingArgs: ['-I', '-c', JSONNET_LAUNCHER] };
    return { name, path: join(folder, name), leadingArgs: [] };
  }

  /** Others wait for `work`, so it must call no server. */
  inWorkspace<T>(signal: AbortSignal, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    return this.#limit(async () => {
      signal.throwIfAborted();

      const folder = await realpath(await mkdtemp(join(tmpdir(), 'okra-render-')));
      const workspace = new Workspace(folder, signal);

      try {
        await Promise.all([mkdir(workspace.checkout), mkdir(workspace.home)]);
        return await work(workspace);
      } catch (error) {
        // eslint-disable-next-line preserve-caught-error -- the cause would bring the temporary paths back
        throw new Error(workspace.inUsersTerms(messageOf(error)));
      } finally {
        await rm(folder, { recursive: true, force: true });
      }
    });
  }
}

export class Workspace {
  /** Stands for the root of the repository. */
  readonly checkout: string;
  readonly home: string;
  readonly #signal: AbortSignal;
  /** For all the programs of one render together. */
  readonly #deadline = AbortSignal.timeout(TIMEOUT_MS);
  readonly #labels = new Map<string, string>();

  constructor(folder: string, signal: AbortSignal) {
    this.checkout = join(folder, 'checkout');
    this.home = join(folder, 'home');
    this.#signal = signal;
  }

  /** Writes a file outside the checkout, under a name that is safe in any flag. Errors call it `label`. */
  async addFile(label: string, content: string | Buffer): Promise<string> {
    const path = join(this.home, `${this.#labels.size}.input`);

    this.#labels.set(path, label);
    await writeFile(path, content);
    return path;
  }

  /** Runs it in `folder` of the checkout. */
  async run({ name, path, leadingArgs }: Program, args: string[], folder = ''): Promise<string> {
    // The renderers refuse whatever would make a program call a server. The proxies and Git's setting are a second line.
    const env = {
      PATH: process.env.PATH,
      HOME: this.home,
      TMPDIR: this.home,
      HTTP_PROXY: NO_NETWORK,
      HTTPS_PROXY: NO_NETWORK,
      GIT_ALLOW_PROTOCOL: 'none',
    };
    const options = {
      env,
      cwd: join(this.checkout, folder),
      timeoutMs: TIMEOUT_MS,
      signal: AbortSignal.any([this.#signal, this.#deadline]),
      killGroup: true,
    };

    try {
      return await runProgram(SHELL, ['-c', WITHIN_MEMORY, name, path, ...leadingArgs, ...args], options);
    } catch (error) {
      const failure = this.#deadline.aborted ? `did not finish within ${TIMEOUT_MS / 1000}s` : messageOf(error);

      // eslint-disable-next-line preserve-caught-error -- the cause says the same, but blames the shell
      throw new Error(describeFailure(name, failure.replace(`${SHELL} `, '')));
    }
  }

  /** Without temporary paths, so that a failure reads the same each time. */
  inUsersTerms(message: string): string {
    const labelled = [...this.#labels].reduce((text, [path, label]) => text.replaceAll(path, () => label), message);
    return labelled.replaceAll(`${this.checkout}/`, '').replaceAll(this.checkout, '.').replaceAll(this.home, '~');
  }
}

function describeFailure(name: string, failure: string): string {
  if (CRASH.test(failure)) {
    return `${name} crashed, most likely at the limit of ${MAX_MEMORY_KIB / 2 ** 20} GiB of memory`;
  }

  const printed = /^exited with status \d+: (.*)/s.exec(failure)?.[1];
  if (printed === undefined) return `${name} ${failure}`;

  const cause = printed
    .replace(USAGE, '')
    .replace(NOISE, '')
    .replace(/^Error: /m, '');
  return `${name}: ${cause.replace(/\s+/g, ' ').trim()}`;
}

async function findOnPath(name: string): Promise<string | undefined> {
  for (const folder of (process.env.PATH ?? '').split(delimiter).filter((each) => isAbsolute(each))) {
    try {
      await access(join(folder, name), constants.X_OK);
      return join(folder, name);
    } catch {
      continue;
    }
  }

  return undefined;
}
