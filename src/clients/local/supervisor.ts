// Owns a temporary folder and everything started for it, so that one call leaves nothing behind.

import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sleep, systemClock } from '../../base/clock.ts';
import { Program, removeAfterCrash, type ProgramSpec } from './program.ts';

export class Supervisor {
  /** Only this user can read it. */
  readonly directory = mkdtempSync(join(tmpdir(), 'okra-'));
  readonly #dismissJanitor = removeAfterCrash(this.directory);
  readonly #cleanups: (() => unknown)[] = [];
  readonly #programs: Program[] = [];
  readonly #crash = new AbortController();
  readonly #stop = new AbortController();
  #stopped: Promise<void> | undefined;

  /** Aborts when a server that was ready ends unasked. Its reason is an error with the end of the server's log. */
  get crashed(): AbortSignal {
    return this.#crash.signal;
  }

  /** Aborts when `stop` is called. */
  get stopping(): AbortSignal {
    return this.#stop.signal;
  }

  /** Resolves as `work` does, but rejects as soon as `interrupt` aborts or a server crashes. Then stops everything. */
  async during<T>(interrupt: AbortSignal, work: () => Promise<T>): Promise<T> {
    try {
      interrupt.throwIfAborted();

      return await new Promise<T>((resolve, reject) => {
        interrupt.addEventListener('abort', () => reject(new Error('interrupted')));
        this.crashed.addEventListener('abort', () =>
          reject(new Error('a server failed', { cause: this.crashed.reason })),
        );
        work().then(resolve, reject);
      });
    } finally {
      await this.stop();
    }
  }

  /** Runs `task` again and again until `stop`, with a pause between. After a failure it is simply tried again. */
  repeat(pauseMs: number, task: () => Promise<void>): void {
    void (async () => {
      while (!this.stopping.aborted) {
        await Promise.allSettled([task()]);
        await sleep(systemClock, pauseMs, this.stopping);
      }
    })();
  }

  /** A new, empty folder inside `directory`. */
  folder(name: string): string {
    return mkdtempSync(join(this.directory, `${name}-`));
  }

  /** Runs a program to its end, and rejects if it fails. */
  async run(spec: ProgramSpec): Promise<void> {
    await this.#spawn(spec).succeeded();
  }

  /** Starts a server, and resolves once it is ready. */
  async serve(spec: ProgramSpec, isReady: () => Promise<boolean>): Promise<Program> {
    const program = this.#spawn(spec);
    await program.ready(isReady);

    void program.ended.then((ending) => {
      if (!program.stopRequested) this.#crash.abort(program.failure(`ended unexpectedly with ${ending}`));
    });
    return program;
  }

  /** Has `cleanup` run at `stop`, newest first. If that has begun, runs it now and throws, to end the work under way. */
  defer(cleanup: () => unknown): void {
    if (this.stopping.aborted) cleanup();
    this.stopping.throwIfAborted();

    this.#cleanups.push(cleanup);
  }

  stop(): Promise<void> {
    this.#stop.abort(new Error('the local servers are stopping'));
    this.#stopped ??= this.#stopEverything();
    return this.#stopped;
  }

  #spawn(spec: ProgramSpec): Program {
    const program = new Program(spec, join(this.directory, `${spec.name}.log`));
    const count = this.#programs.push(program);

    // Whatever was started later may be writing to it.
    this.defer(() => program.stop(this.#programs.slice(count)));
    return program;
  }

  async #stopEverything(): Promise<void> {
    // All begin in one turn of the event loop, so that no server is blamed for dying of another's absence.
    await Promise.allSettled(this.#cleanups.toReversed().map(async (cleanup) => await cleanup()));
    await rm(this.directory, { recursive: true, force: true, maxRetries: 3 });
    this.#dismissJanitor();
  }
}
