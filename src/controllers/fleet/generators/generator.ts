// What every ApplicationSet generator is: a function from its settings to sets of parameters.

import type { KubeObject } from '../../../api/object.ts';
import type { Clock } from '../../../base/clock.ts';
import type { Result } from '../../../base/result.ts';
import type { Reader } from '../../../clients/kube/access.ts';

/** For one Application. Go templates get nested values, and the plain dialect gets strings under dotted keys. */
export type Parameters = Record<string, unknown>;

export interface GeneratorContext {
  /** The ApplicationSet. The Secrets and ConfigMaps that a generator names are in its namespace. */
  set: KubeObject;
  goTemplate: boolean;
  /** Reads from the API server. */
  live: Reader;
  clock: Clock;
  signal: AbortSignal;
}

/** All the sets, in a stable order, or a refusal that is safe to show: never a part. The caller adds `values`. */
export type Generator<Settings> = (settings: Settings, context: GeneratorContext) => Promise<Result<Parameters[]>>;
