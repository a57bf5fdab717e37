// Decides whose turn it is on the one script thread, so that no script keeps the others waiting.

import { refuse } from '../../base/result.ts';
import type { Outcome, Task } from './tasks.ts';

/** One overrun may be a busy machine's fault, and two an odd object's. */
const OVERRUNS_ALLOWED = 3;

interface Job {
  task: Task;
  settle: (outcome: Outcome) => void;
}

interface Overruns {
  count: number;
  problem: string;
  forgottenAt: number;
}

export class ScriptQueue {
  readonly #memoryMs: number;
  /** By script, in the order of their turns. */
  readonly #waiting = new Map<string, Job[]>();
  readonly #overruns = new Map<string, Overruns>();

  /** An overrun counts against its script for `memoryMs`. */
  constructor(memoryMs: number) {
    this.#memoryMs = memoryMs;
  }

  add(job: Job): void {
    const { source } = job.task;
    const jobs = this.#waiting.get(source) ?? [];

    jobs.push(job);
    this.#waiting.set(source, jobs);
    this.#refuseIfBarred(source);
  }

  /** Scripts take turns, and those that have lately overrun go last. */
  next(): Job | undefined {
    const source = this.#nextScript();
    if (source === undefined) return undefined;

    const jobs = this.#waiting.get(source) ?? [];
    const job = jobs.shift();

    this.#waiting.delete(source);
    if (jobs.length > 0) this.#waiting.set(source, jobs);
    return job;
  }

  blame({ source }: Task, problem: string): void {
    const count = (this.#recentOverruns().get(source)?.count ?? 0) + 1;

    this.#overruns.set(source, { count, problem, forgottenAt: performance.now() + this.#memoryMs });
    this.#refuseIfBarred(source);
  }

  #nextScript(): string | undefined {
    const suspects = this.#recentOverruns();
    for (const source of this.#waiting.keys()) {
      if (!suspects.has(source)) return source;
    }

    return this.#waiting.keys().next().value;
  }

  #refuseIfBarred(source: string): void {
    const overruns = this.#recentOverruns().get(source);
    if (!overruns || overruns.count < OVERRUNS_ALLOWED) return;

    for (const { settle } of this.#waiting.get(source) ?? []) settle({ ...refuse(overruns.problem), transient: true });
    this.#waiting.delete(source);
  }

  #recentOverruns(): Map<string, Overruns> {
    for (const [source, { forgottenAt }] of this.#overruns) {
      if (forgottenAt <= performance.now()) this.#overruns.delete(source);
    }

    return this.#overruns;
  }
}
