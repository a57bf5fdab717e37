// Keeps what Git and other services told one set, so that news from Kubernetes does not have them asked again.

import type { Clock } from '../../../base/clock.ts';
import type { Result } from '../../../base/result.ts';
import type { Parameters } from './generator.ts';

type Answer = Result<Parameters[]>;

/** A failure is not kept for a long period, and not asked about at every pass either. */
const RETRY_MS = 60_000;

export class Answers {
  readonly #clock: Clock;
  readonly #kept = new Map<string, { answer: Answer; askedAt: number; expiresAt: number }>();
  readonly #used = new Set<string>();
  #roundAt = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** When the first answer that the last round used runs out. */
  get expiresAt(): number {
    return [...this.#used].reduce((first, key) => Math.min(first, this.#kept.get(key)?.expiresAt ?? first), Infinity);
  }

  /** When the oldest answer that the last round used was asked for. */
  get askedAt(): number {
    return [...this.#used].reduce((first, key) => Math.min(first, this.#kept.get(key)?.askedAt ?? first), Infinity);
  }

  /** Within one round, one question has one answer. None that was asked for before `since` will do. */
  beginRound(since = -Infinity): void {
    this.#roundAt = this.#clock.now();

    for (const [key, { askedAt, expiresAt }] of this.#kept) {
      const isOver = expiresAt <= this.#roundAt || expiresAt === Infinity;
      if (askedAt < since || (isOver && !this.#used.has(key))) this.#kept.delete(key);
    }

    this.#used.clear();
  }

  /** `ask` is told how recent an answer that someone else got must be to serve as well. */
  async to(question: unknown, periodMs: number, ask: (since: number) => Promise<Answer>): Promise<Answer> {
    const key = JSON.stringify([question, periodMs]);
    const known = this.#kept.get(key);

    this.#used.add(key);
    if (known && known.expiresAt > this.#roundAt) return known.answer;

    const askedAt = known?.answer.ok ? this.#roundAt - periodMs / 2 : this.#roundAt;
    const answer = await ask(askedAt);
    const keptMs = answer.ok ? periodMs : Math.min(periodMs, RETRY_MS);

    this.#kept.set(key, { answer, askedAt, expiresAt: this.#clock.now() + keptMs });
    return answer;
  }
}
