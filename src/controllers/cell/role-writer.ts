// Writes role labels beside a Cell's passes, and not in them: a write that hangs must not hold up the next abort.

import { secretKind } from '../../api/core.ts';
import { backoffMs } from '../../base/backoff.ts';
import { messageOf } from '../../base/errors.ts';
import { isNotFound } from '../../clients/kube/errors.ts';
import type { Context } from '../../runtime/controller.ts';
import type { RoleChange } from './roles.ts';

const RETRY = { firstMs: 1000, longestMs: 60_000 };

/** How the labels of one Cell stand. */
export interface Labelling {
  /** Writes are on their way, and their end wakes the Cell. */
  isWriting: boolean;
  problem?: string | undefined;
  retryAt?: number | undefined;
}

interface Failure {
  problem: string;
  times: number;
  retryAt: number;
}

type Means = Pick<Context, 'write' | 'clock' | 'log' | 'wake'>;

export class RoleWriter {
  /** Both by the key of the Cell. */
  readonly #writing = new Map<string, Promise<void>>();
  readonly #failures = new Map<string, Failure>();

  /** Returns at once. Changes that it cannot start now are dropped, since the next pass finds them again. */
  submit(key: string, changes: RoleChange[], means: Means): Labelling {
    if (changes.length === 0) this.#failures.delete(key);

    const failure = this.#failures.get(key);
    const isDue = changes.length > 0 && means.clock.now() >= (failure?.retryAt ?? 0);
    if (isDue && !this.#writing.has(key)) this.#writing.set(key, this.#write(key, changes, means));

    const isWriting = this.#writing.has(key);
    return { isWriting, problem: failure?.problem, retryAt: isWriting ? undefined : failure?.retryAt };
  }

  forget(key: string): void {
    this.#failures.delete(key);
  }

  async close(): Promise<void> {
    await Promise.all(this.#writing.values());
  }

  async #write(key: string, changes: RoleChange[], { write, clock, log, wake }: Means): Promise<void> {
    const problems = await Promise.all(
      changes.map(async ({ secret, label, role = null }) => {
        try {
          await write.patch(secretKind, secret, { metadata: { labels: { [label]: role } } });
          return undefined;
        } catch (error) {
          return isNotFound(error) ? undefined : `cannot write ${label} on Secret ${secret.name}: ${messageOf(error)}`;
        }
      }),
    );

    const problem = problems.find((found) => found !== undefined);

    if (problem === undefined) {
      this.#failures.delete(key);
    } else {
      const times = (this.#failures.get(key)?.times ?? 0) + 1;
      this.#failures.set(key, { problem, times, retryAt: clock.now() + backoffMs(RETRY, times) });
      log.warn({ error: problem, attempts: times }, 'could not label a cluster');
    }

    this.#writing.delete(key);
    wake();
  }
}
