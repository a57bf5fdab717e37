// Holds one run's measurements from their start until status has them. They go on outside the reconcile loop, so a
// slow provider delays neither the run's other metrics, nor its termination, nor any other run.

import type { Attempt } from './decide.ts';
import type { Sample } from './record.ts';

export class Attempts {
  readonly uid: string | undefined;
  readonly #byMetric = new Map<string, Attempt>();
  readonly #cancellation = new AbortController();

  /** `uid` tells the run from a later one of the same name. */
  constructor(uid: string | undefined) {
    this.uid = uid;
  }

  /** Whether status has yet to get some measurement. */
  get isOpen(): boolean {
    return this.#byMetric.size > 0;
  }

  snapshot(): ReadonlyMap<string, Attempt> {
    return new Map(this.#byMetric);
  }

  /** `take` must not reject. `onSample` is not called after `cancel`. */
  start(metric: string, position: number, take: (signal: AbortSignal) => Promise<Sample>, onSample: () => void): void {
    this.#byMetric.set(metric, { position });

    void take(this.#cancellation.signal).then((sample) => {
      if (this.#cancellation.signal.aborted) return;

      this.#byMetric.set(metric, { position, sample });
      onSample();
    });
  }

  /** Lets go of the samples in an earlier snapshot, once status has them. */
  release(recorded: ReadonlyMap<string, Attempt>): void {
    for (const [metric, { sample }] of recorded) {
      if (sample) this.#byMetric.delete(metric);
    }
  }

  cancel(): void {
    this.#cancellation.abort();
  }
}
