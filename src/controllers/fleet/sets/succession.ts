// When a generated name changes and its destination does not, the old Application must not take the workloads along.

import { projectNameOf, type Application } from '../../../api/application.ts';
import { isControlledBy } from '../../../api/object.ts';
import { resourceKey } from '../../../api/resource.ts';
import { chooseCluster, type ClusterChoice } from '../../../domain/application/destination.ts';
import { stalenessOf } from '../../../domain/application/freshness.ts';
import type { Candidate, Snapshot } from './snapshot.ts';

type Succession =
  /** `heir` goes to the same place, and has not yet said what it declares. */
  | { state: 'waiting'; heir: string }
  /** Others declare all that it has, so there is nothing to delete and no delete hook to run. */
  | { state: 'inherited' }
  /** Delivery deletes what it has, but for what others declare. */
  | { state: 'open' };

interface Place {
  unready: string | undefined;
  claimed: Set<string>;
}

export function successions(snapshot: Snapshot): (old: Application) => Succession {
  const placeOf = placesAmong(snapshot);
  const places = new Map<string | undefined, Place>();

  for (const candidate of snapshot.candidates) {
    const key = placeOf(candidate.target.ok ? candidate.target.value : candidate.generated);
    const place = places.get(key) ?? { unready: undefined, claimed: new Set() };
    const heir = comparedHeir(candidate, snapshot);

    if (!heir) place.unready ??= candidate.generated.metadata.name;
    for (const entry of heir?.status?.resources ?? []) {
      if (!entry.requiresPruning) place.claimed.add(resourceKey(entry));
    }
    if (key !== undefined) places.set(key, place);
  }

  return (old) => {
    const place = places.get(placeOf(old));
    if (place?.unready !== undefined) return { state: 'waiting', heir: place.unready };

    const resources = (old.status?.resources ?? []).filter(({ hook }) => !hook);
    const isInherited = resources.length > 0 && resources.every((entry) => place?.claimed.has(resourceKey(entry)));

    return { state: isInherited ? 'inherited' : 'open' };
  };
}

/** The stored Application, if its status lists what its final spec declares. */
function comparedHeir({ live, target }: Candidate, { set }: Snapshot): Application | undefined {
  if (!live || !isControlledBy(live, set)) return undefined;

  const { reason } = stalenessOf({ ...live, spec: target.ok ? target.value.spec : live.spec }) ?? {};
  const isCompared = ['Synced', 'OutOfSync'].includes(live.status?.sync?.status ?? '');

  return isCompared && (reason === undefined || reason === 'Syncing') ? live : undefined;
}

/** A cluster and a namespace, however the destination spells them. Undefined for a cluster that is not registered. */
function placesAmong({ clusters }: Snapshot): (app: Application) => string | undefined {
  const choices = new Map<string, ClusterChoice>();

  return (app) => {
    const { server, name, namespace = '' } = app.spec.destination;
    const key = JSON.stringify([server, name, projectNameOf(app)]);

    const choice = choices.get(key) ?? chooseCluster({ server, name }, clusters, projectNameOf(app));
    choices.set(key, choice);

    return choice.state === 'found' ? `${choice.cluster.server} ${namespace}` : undefined;
  };
}
