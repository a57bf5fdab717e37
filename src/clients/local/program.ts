// A child process that cannot outlive this one, however this one ends.

import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { sleep, systemClock } from '../../base/clock.ts';

export interface ProgramSpec {
  /** Names it in errors, and names its log. */
  name: string;
  command: string;
  args: string[];
  /** Its whole environment. By default only PATH, so that it finds none of the user's credentials or proxies. */
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  /** For one that has data to save: it gets SIGTERM, and this long to end, before it is killed. */
  graceMs?: number;
}

/**
 * Leaves a shell reading from a pipe that only we hold, then becomes the program. The kernel closes that pipe even if
 * we are killed outright, and the shell then kills the program's process group, itself included. Its first argument is
 * the program's grace, in tenths of a second. `$$` is the program, and no other process can get the id of a live group.
 */
const TETHER = `
  tenths=$1; shift
  (
    read -r _ <&3
    [ "$tenths" -gt 0 ] && kill -s TERM $$
    while [ "$tenths" -gt 0 ] && kill -0 $$; do sleep 0.1; tenths=$((tenths - 1)); done
    kill -s KILL 0
  ) 2>/dev/null &
  exec "$@" 3<&-`;

/** Far above the few seconds that any server needs, because a busy machine is not a failure. */
const READY_WITHIN_MS = 120_000;
const PROBE_EVERY_MS = 100;
const LOG_TAIL_LINES = 15;

export class Program {
  /** Resolves when it has ended, with how: `exit status 1`, `signal SIGKILL`. */
  readonly ended: Promise<string>;
  readonly name: string;
  readonly logFile: string;
  readonly #child: ChildProcess;
  readonly #graceMs: number;
  #ending: string | undefined;
  #stopRequested = false;

  constructor(
    { name, command, args, cwd, graceMs = 0, env = { PATH: process.env.PATH } }: ProgramSpec,
    logFile: string,
  ) {
    this.name = name;
    this.logFile = logFile;
    this.#graceMs = graceMs;

    // Its own process group also keeps the terminal's Ctrl-C from it, so that we choose the order of stopping.
    const log = openSync(logFile, 'a');
    this.#child = spawn('/bin/sh', ['-c', TETHER, name, String(Math.ceil(graceMs / 100)), command, ...args], {
      cwd,
      env,
      detached: true,
      stdio: ['ignore', log, log, 'pipe'],
    });
    closeSync(log);

    this.ended = new Promise<string>((resolve) => {
      this.#child.once('error', (error) => resolve(error.message));
      this.#child.once('exit', (code, signal) =>
        resolve(code === null ? `signal ${signal ?? ''}` : `exit status ${code}`),
      );
    }).then((ending) => {
      this.#child.stdio[3]?.destroy();
      this.#ending = ending;
      return ending;
    });
  }

  get stopRequested(): boolean {
    return this.#stopRequested;
  }

  /** Waits until `isReady` says so. A probe that rejects means not yet. */
  async ready(isReady: () => Promise<boolean>): Promise<void> {
    const deadline = systemClock.now() + READY_WITHIN_MS;

    while (!(await isReady().catch(() => false))) {
      if (this.#ending !== undefined) throw this.failure(`ended with ${this.#ending} before it was ready`);
      if (systemClock.now() > deadline) throw this.failure(`was not ready after ${READY_WITHIN_MS / 1000} s`);

      await sleep(systemClock, PROBE_EVERY_MS);
    }
  }

  /** Waits for a program that does one job and exits. */
  async succeeded(): Promise<void> {
    const ending = await this.ended;
    if (this.#child.exitCode !== 0) throw this.failure(`ended with ${ending}`);
  }

  /**
   * One with no grace is killed at once: kube-apiserver would wait a minute for open watches. One with grace is asked
   * to end after `clients` have.
   */
  async stop(clients: Program[] = []): Promise<void> {
    this.#stopRequested = true;

    if (this.#graceMs > 0) await Promise.all(clients.map(({ ended }) => ended));
    this.#child.kill(this.#graceMs > 0 ? 'SIGTERM' : 'SIGKILL');

    const cancel = systemClock.schedule(this.#graceMs, () => this.#child.kill('SIGKILL'));
    await this.ended;
    cancel();
  }

  /** An error that says what happened to it, and shows the end of its log. */
  failure(what: string): Error {
    const tail = this.#logLines().slice(-LOG_TAIL_LINES);
    if (tail.length === 0) return new Error(`${this.name} ${what}, and logged nothing`);

    return new Error(`${this.name} ${what}. Its log ends:\n${tail.map((line) => `  ${line}`).join('\n')}`);
  }

  #logLines(): string[] {
    try {
      return readFileSync(this.logFile, 'utf8').split('\n').filter(Boolean);
    } catch {
      // The log goes with its folder, which is removed on the way out.
      return [];
    }
  }
}

/** Removes `directory` if this process ends before it calls the function returned. */
export function removeAfterCrash(directory: string): () => void {
  // The pause lets the programs that write there die first.
  const janitor = spawn('/bin/sh', ['-c', 'read -r _ || { sleep 1; rm -rf -- "$1"; }', 'janitor', directory], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });

  return () => janitor.kill('SIGKILL');
}
