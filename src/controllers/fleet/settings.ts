// What the controllers that work on many Applications are given.

import type { Sources } from '../../runtime/sources/sources.ts';

export interface FleetSettings {
  controlNamespace: string;
  syncPeriodMs: number;
  /** Shared with delivery, so that a repository is fetched once. The Promotion controller closes it. */
  sources: Sources;
  analysis: 'builtin' | 'external';
}
