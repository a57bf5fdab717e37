// The objects that an Application's sources give, and what a chart may ask about the cluster.

import type { SourceType } from '../../api/application-source.ts';
import type { Resource } from '../../api/resource.ts';

export interface Rendered {
  object: Resource;
  /** The file or template that it came from, where the tool says. */
  file?: string | undefined;
}

/** Nothing may change it, since many Applications and passes share it. */
export interface Rendering {
  /** Source by source, in order. */
  objects: Rendered[];
  /** For each source. Undefined for one that only lends its files to others. */
  types: (SourceType | undefined)[];
  /** A short digest of the files and settings that went in. A commit that changes only other files leaves it the same. */
  contentKey: string;
}

export interface Capabilities {
  /** Such as `1.34.3`. */
  kubeVersion: string;
  /** Each `group/version` and `group/version/Kind`, sorted. */
  apiVersions: string[];
}
