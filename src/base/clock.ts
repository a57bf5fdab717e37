// Time as a dependency, so that tests can move it by hand.

export interface Clock {
  /** Milliseconds since the Unix epoch. */
  now(): number;
  /** Calls `callback` once after `delayMs`, and returns a function that cancels the call. */
  schedule(delayMs: number, callback: () => void): () => void;
}

/** Node fires at once a timer that is longer than this, about 25 days. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),

  schedule(delayMs, callback) {
    let timer: NodeJS.Timeout;

    const arm = (remainingMs: number): void => {
      timer =
        remainingMs > LONGEST_TIMER_MS
          ? setTimeout(arm, LONGEST_TIMER_MS, remainingMs - LONGEST_TIMER_MS)
          : setTimeout(callback, Math.max(0, remainingMs));
    };

    arm(delayMs);
    return () => clearTimeout(timer);
  },
};

/** For measuring how much time passes. Its `now` is no time of day, and is never set back. */
export const steadyClock: Clock = { ...systemClock, now: () => performance.now() };

/** Resolves after `delayMs`, or as soon as `signal` aborts. It never rejects: callers check the signal. */
export function sleep(clock: Clock, delayMs: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();

  return new Promise((resolve) => {
    const cancel = clock.schedule(delayMs, finish);
    signal?.addEventListener('abort', finish, { once: true });

    function finish(): void {
      cancel();
      signal?.removeEventListener('abort', finish);
      resolve();
    }
  });
}
