// Reads a mirror's objects through one `git cat-file --batch`, which runs only while there are questions.

import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { once } from 'node:events';
import type { Readable, Writable } from 'node:stream';
import type { LimitFunction } from 'p-limit';
import { messageOf } from '../../base/errors.ts';

export interface GitObject {
  id: string;
  content: Buffer;
}

interface Question {
  name: string;
  resolve: (object: GitObject | undefined) => void;
  reject: (error: Error) => void;
}

/** An object whose bytes are arriving. One that is too large has no `content`, and its bytes are dropped. */
interface Arrival {
  id: string;
  content: Buffer | undefined;
  size: number;
  received: number;
}

export const MAX_FILE_BYTES = 64 * 2 ** 20;

const ANSWER_TIMEOUT_MS = 60_000;
const LINGER_MS = 2000;
/** While another mirror waits for a process. */
const SHORT_LINGER_MS = 25;
const NEWLINE = 0x0a;

export class ObjectReader {
  readonly #env: NodeJS.ProcessEnv;
  readonly #slots: LimitFunction;
  readonly #questions: Question[] = [];
  #child: ChildProcessByStdio<Writable, Readable, null> | undefined;
  #running: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #idleSince = 0;
  #header = '';
  #arrival: Arrival | undefined;
  #isClosed = false;

  /** `slots` limits how many readers have a process at once. */
  constructor(env: NodeJS.ProcessEnv, slots: LimitFunction) {
    this.#env = env;
    this.#slots = slots;
  }

  /** `name` is an object's id, which may be cut short or end in `^{commit}`. Undefined unless it names one object. */
  read(name: string): Promise<GitObject | undefined> {
    if (this.#isClosed) return Promise.reject(new Error('okra is stopping'));

    return new Promise((resolve, reject) => {
      if (this.#questions.push({ name, resolve, reject }) === 1) this.#watch();

      if (this.#child) this.#child.stdin.write(`${name}\n`);
      else this.#start();
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#stop('okra is stopping');
    await this.#running;
  }

  #start(): void {
    this.#running ??= this.#slots(() => this.#serve())
      .catch((error: unknown) => this.#stop(`git cat-file could not be started: ${messageOf(error)}`))
      .then(() => {
        this.#running = undefined;
        if (this.#questions.length > 0) this.#start();
      });
  }

  /** Resolves when the process has ended. */
  async #serve(): Promise<void> {
    if (this.#questions.length === 0) return;

    const child = spawn('git', ['cat-file', '--batch'], { env: this.#env, stdio: ['pipe', 'pipe', 'ignore'] });
    const ended = once(child, 'close');

    this.#child = child;
    this.#watch();

    child.stdout.on('data', (chunk: Buffer) => this.#child === child && this.#receive(chunk));
    child.stdin.on('error', () => undefined).write(this.#questions.map(({ name }) => `${name}\n`).join(''));

    await ended;
    if (this.#child === child) this.#stop('git cat-file ended unexpectedly');
  }

  #receive(chunk: Buffer): void {
    for (let rest = chunk; rest.length > 0;) {
      rest = rest.subarray(this.#arrival ? this.#takeContent(rest, this.#arrival) : this.#takeHeader(rest));
    }

    this.#idleSince = performance.now();
    this.#watch();
  }

  /** A header is `<id> <type> <size>`, or `<name> missing`. Returns how many bytes it took. */
  #takeHeader(bytes: Buffer): number {
    const end = bytes.indexOf(NEWLINE);

    this.#header += bytes.toString('latin1', 0, end === -1 ? bytes.length : end);
    if (end === -1) return bytes.length;

    const [id = '', , digits] = this.#header.split(' ');
    this.#header = '';

    if (digits === undefined) {
      this.#questions.shift()?.resolve(undefined);
    } else {
      const size = Number(digits);
      this.#arrival = { id, size, received: 0, content: size > MAX_FILE_BYTES ? undefined : Buffer.alloc(size) };
    }

    return end + 1;
  }

  /** A newline follows the content. */
  #takeContent(bytes: Buffer, arrival: Arrival): number {
    const { id, size, content, received } = arrival;
    const taken = Math.min(bytes.length, size + 1 - received);

    if (content) bytes.copy(content, received, 0, taken);
    arrival.received += taken;
    if (arrival.received <= size) return taken;

    const question = this.#questions.shift();
    this.#arrival = undefined;

    if (content) question?.resolve({ id, content });
    else question?.reject(new Error(`it is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`));

    return taken;
  }

  /** Ends a process that is stuck, or that nobody needs. */
  #watch(): void {
    clearTimeout(this.#timer);
    if (!this.#child) return;

    if (this.#questions.length > 0) {
      this.#timer = setTimeout(() => this.#stop('git cat-file did not answer'), ANSWER_TIMEOUT_MS);
      return;
    }

    this.#timer = setTimeout(() => {
      if (this.#slots.pendingCount > 0 || performance.now() - this.#idleSince > LINGER_MS) this.#stop('');
      else this.#watch();
    }, SHORT_LINGER_MS);
  }

  #stop(reason: string): void {
    clearTimeout(this.#timer);
    this.#child?.kill('SIGKILL');

    this.#child = undefined;
    this.#header = '';
    this.#arrival = undefined;

    for (const question of this.#questions.splice(0)) question.reject(new Error(reason));
  }
}
