// Runs users' Lua and jq, and reads long YAML, away from the event loop that steers traffic.

import { accept, refuse, type Result } from '../../base/result.ts';
import { parseYamlDocuments } from '../yaml.ts';
import { ScriptQueue } from './queue.ts';
import type { Failure, Outcome, Task } from './tasks.ts';
import { ScriptThread } from './thread.ts';

const TIMES = {
  scriptMs: 2_000,
  yamlMs: 30_000,
  idleMs: 30_000,
  /** How long an overrun counts against a script. */
  memoryOfOverrunMs: 60_000,
};

/** This much YAML takes about a millisecond, which is not worth a thread. */
const SHORT_YAML = 16 * 1024;

const CLOSED: Failure = { ...refuse('okra is shutting down'), transient: true };

type Path = (string | number)[];

/** No method rejects. */
export class Scripts {
  readonly #times: typeof TIMES;
  readonly #queue: ScriptQueue;
  #thread: ScriptThread | undefined;
  #working: Promise<void> | undefined;
  #idle: NodeJS.Timeout | undefined;
  #closed = false;

  /** Starts nothing until it is used. */
  constructor(times: Partial<typeof TIMES> = {}) {
    this.#times = { ...TIMES, ...times };
    this.#queue = new ScriptQueue(this.#times.memoryOfOverrunMs);
  }

  /** What `script` returns, as JSON data, with `object` as its global `obj`. `openLibs` adds `string` and `math`. */
  lua(script: string, object: unknown, { openLibs = false }: { openLibs?: boolean } = {}): Promise<Outcome> {
    return this.#submit({ language: 'Lua', source: script, object, openLibs });
  }

  /** jq's `path(expression)`. As in jq, a path need not exist in `value`, and an index may count from the end. */
  async jqPaths(expression: string, value: unknown): Promise<Outcome<Path[]>> {
    const outcome = await this.#submit({ language: 'jq', source: expression, value });
    if (!outcome.ok) return outcome;

    const paths = outcome.value;
    return Array.isArray(paths) && paths.every(isPath) ? accept(paths) : refuse('it must select fields or items');
  }

  async parseYaml(text: string): Promise<Result<unknown[]>> {
    // With aliases, a short text can stand for a long one.
    if (text.length <= SHORT_YAML && !text.includes('*')) return parseYamlDocuments(text);

    const outcome = await this.#submit({ language: 'YAML', source: text });
    return outcome.ok ? accept(Array.isArray(outcome.value) ? outcome.value : []) : outcome;
  }

  /** Refuses all that is running, waiting or yet to come. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#stopThread();
    await this.#working;
    clearTimeout(this.#idle);
  }

  #submit(task: Task): Promise<Outcome> {
    if (this.#closed) return Promise.resolve(CLOSED);

    return new Promise((settle) => {
      this.#queue.add({ task, settle });
      this.#working ??= this.#work();
    });
  }

  async #work(): Promise<void> {
    clearTimeout(this.#idle);

    // Without this, a queue that is empty at once would end the work before `#working` is set.
    await Promise.resolve();
    for (let job = this.#queue.next(); job; job = this.#queue.next()) {
      job.settle(this.#closed ? CLOSED : await this.#run(job.task));
    }

    this.#working = undefined;
    this.#idle = setTimeout(() => void this.#stopThread(), this.#times.idleMs).unref();
  }

  async #run(task: Task): Promise<Outcome> {
    const limitMs = task.language === 'YAML' ? this.#times.yamlMs : this.#times.scriptMs;

    this.#thread ??= new ScriptThread();
    const ending = await this.#thread.run(task, limitMs);
    if (ending.state === 'done') return ending.outcome;

    await this.#stopThread();
    if (this.#closed) return CLOSED;

    if (ending.state === 'overran') this.#queue.blame(task, ending.problem);
    return { ...refuse(ending.problem), transient: true };
  }

  async #stopThread(): Promise<void> {
    const thread = this.#thread;
    this.#thread = undefined;
    await thread?.stop();
  }
}

function isPath(path: unknown): path is Path {
  return Array.isArray(path) && path.every((step) => typeof step === 'string' || typeof step === 'number');
}
