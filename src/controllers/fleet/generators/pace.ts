// Breaks long work into slices, so that the event loop that steers traffic gets its turns.

import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 10;

export class Pace {
  readonly #signal: AbortSignal;
  #sliceEnd = performance.now() + SLICE_MS;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  /** Call it between two pieces of work. It rejects once the work is no longer wanted. */
  async breathe(): Promise<void> {
    if (performance.now() >= this.#sliceEnd) {
      await setImmediate();
      this.#sliceEnd = performance.now() + SLICE_MS;
    }

    this.#signal.throwIfAborted();
  }
}
