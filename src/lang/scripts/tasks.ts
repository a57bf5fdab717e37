// What the main thread and the script worker say to each other.

import type { Refusal } from '../../base/result.ts';

export type Task =
  | { language: 'Lua'; source: string; object: unknown; openLibs: boolean }
  | { language: 'jq'; source: string; value: unknown }
  | { language: 'YAML'; source: string };

export interface Failure extends Refusal {
  /** A limit or a shutdown stopped it, so another try may end differently. */
  transient?: true;
}

export type Outcome<T = unknown> = { ok: true; value: T } | Failure;

export type Reply =
  /** The interpreter is loaded, and the time from here on is the script's. */
  { state: 'started' } | { state: 'done'; outcome: Outcome } | { state: 'exhausted' };

/** Thrown in the worker when a script has taken all the memory that it may. */
export class MemoryExhausted extends Error {}
