// Decides what this process may work on. Controllers never ask: their queues and their writes do.

export interface Ownership {
  /** Asked before every reconcile, with the object's `namespace/name`. */
  owns(key: string): boolean;
  /** Asked before every write to the API server or to AWS. */
  mayWrite(): boolean;
}

/** For a process that runs alone. */
export const SOLE_OWNER: Ownership = { owns: () => true, mayWrite: () => true };
