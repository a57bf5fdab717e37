// An Application's resources as one look at its cluster found them, beside what is declared.

import type { Health } from '../../api/application.ts';
import type { Kind } from '../../api/kind.ts';
import type { Resource, ResourceRef } from '../../api/resource.ts';
import type { Declarations, Declared } from './declared.ts';

export interface Found {
  ref: ResourceRef;
  /** Undefined while the cluster has no such kind. */
  kind: Kind | undefined;
  live: Resource | undefined;
  /** Undefined if it is absent, or its kind has none. */
  health: Health | undefined;
}

export interface Present extends Found {
  kind: Kind;
  live: Resource;
}

/** A declared resource. */
export interface Item extends Found {
  declared: Declared;
  inSync: boolean;
  /** The declared object, held if it is active-only and may not run. */
  wanted: Resource;
  /** That, less what must stay as others have set it. */
  toApply: Resource;
  /** The Application that tracks it, and declares it too. */
  sharedWith: string | undefined;
  /** What is wrong with a rule that says which of its fields to ignore. */
  problem?: string | undefined;
  /** Why it may not be applied. It is then not even read. */
  objection: string | undefined;
}

export interface Snapshot {
  /** Undefined when the sources could not be read. Nothing is then known to be extraneous. */
  declarations: Declarations | undefined;
  items: Item[];
  /** The Application's own that nobody declares. With no declarations, whatever its status names. */
  others: Present[];
  /** Hooks of this sync or earlier ones that are still in the cluster. */
  hooks: Present[];
  /** Changes of metadata by which okra takes over what Argo CD or another Application has applied. */
  adoptions: (Present & { patch: object })[];
}

export function isPresent<T extends Found>(found: T): found is T & Present {
  return found.live !== undefined && found.kind !== undefined;
}
