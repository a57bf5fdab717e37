// What an Application's sources declare at some revisions.

import type { Source } from '../../api/application-source.ts';
import type { Rendering } from '../../domain/application/rendering.ts';

export interface Target {
  sources: Source[];
  /** A commit or a chart's version for each source. */
  revisions: string[];
  rendering: Rendering;
}
