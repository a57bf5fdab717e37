// What the deletion of a set does to its Applications, where that is not left to the garbage collector.

import { mayDelete, type ApplicationSet } from '../../../api/application-set.ts';
import type { Application } from '../../../api/application.ts';
import type { KubeObject } from '../../../api/object.ts';
import { deletableNow, isReverse } from '../rolling-sync/strategy.ts';
import { deletionOf, preservesResources } from './decide.ts';
import type { Change } from './snapshot.ts';
import { ownersBut } from './update.ts';

interface Teardown {
  changes: Change[];
  /** The set stays until these are gone. */
  awaited: Application[];
}

/** An Application may still have the finalizer that deletes its resources, if the set could not or may not update it. */
export function needsFinalizer(set: ApplicationSet): boolean {
  return !mayDelete(set) || isReverse(set.spec.strategy) || preservesResources(set);
}

/** `unreadable` are the set's Applications that do not fit their schema. */
export function decideTeardown(set: ApplicationSet, owned: Application[], unreadable: KubeObject[]): Teardown {
  // `kubectl delete --cascade=orphan` has the garbage collector release them.
  if (!needsFinalizer(set) || set.metadata.finalizers?.includes('orphan')) return { changes: [], awaited: [] };

  if (!mayDelete(set)) {
    const changes = [...owned, ...unreadable].map((app): Change => {
      return { action: 'update', app, patch: { metadata: { ownerReferences: ownersBut(set, app) } } };
    });

    return { changes, awaited: [] };
  }

  const awaited = deletableNow(set.spec.strategy, owned);
  const untouched = awaited.filter(({ metadata }) => !metadata.deletionTimestamp);

  return { changes: untouched.map((app) => deletionOf(app, preservesResources(set))), awaited };
}
