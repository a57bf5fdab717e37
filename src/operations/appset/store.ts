// Reads, stores and waits for the ApplicationSets of the control namespace.

import {
  applicationSetKind,
  SET_REFRESH_ANNOTATION,
  trueCondition,
  type ApplicationSet,
} from '../../api/application-set.ts';
import type { ObjectRef } from '../../api/object.ts';
import { sleep, systemClock } from '../../base/clock.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { againOnConflict } from '../../clients/kube/conflicts.ts';
import { applicationSetProblem } from '../../controllers/fleet/sets/check.ts';
import { mergePatch } from '../../lang/merge-patch.ts';
import type { Patience } from '../app/watch.ts';
import type { Outcome } from '../control.ts';

const LOOK_EVERY_MS = 250;

export function setError({ name }: ObjectRef, problem: string): Error {
  return new Error(`ApplicationSet ${name}: ${problem}`);
}

export async function readSet(client: KubeClient, { name, namespace = '' }: ObjectRef): Promise<ApplicationSet> {
  const set = await client.get(applicationSetKind, { namespace, name });
  if (set) return set;

  throw new Error(`there is no ApplicationSet ${name} in namespace ${namespace}; -n names okrad's control namespace`);
}

/** What okrad would refuse is refused here first. */
export function checkSet(set: ApplicationSet): void {
  const problem = applicationSetProblem(set);
  if (problem !== undefined) throw setError(set.metadata, problem);
}

/** `given` as it would be stored over `live`: it replaces the spec, and adds to labels, annotations and finalizers. */
export function storedOver({ metadata: given, spec }: ApplicationSet, live: ApplicationSet): ApplicationSet {
  const { labels, annotations, finalizers = [] } = live.metadata;

  return {
    ...live,
    spec,
    metadata: {
      ...live.metadata,
      ...(given.labels && { labels: { ...labels, ...given.labels } }),
      ...(given.annotations && { annotations: { ...annotations, ...given.annotations } }),
      ...(given.finalizers && { finalizers: [...new Set([...finalizers, ...given.finalizers])] }),
    },
  };
}

export function saveSet(
  client: KubeClient,
  set: ApplicationSet,
  { upsert = false, dryRun = false }: { upsert?: boolean; dryRun?: boolean },
): Promise<Outcome> {
  return againOnConflict(async () => {
    const live = await client.get(applicationSetKind, set.metadata);

    if (!live) {
      await (dryRun ? client.apply(applicationSetKind, set, { dryRun }) : client.create(applicationSetKind, set));
      return 'created';
    }
    if (live.metadata.deletionTimestamp) throw setError(set.metadata, 'one of this name is still being deleted');

    const patch = mergePatch(withMarks(live), withMarks(storedOver(set, live)));
    if (Object.keys(patch).length === 0) return 'unchanged';
    if (!upsert) throw setError(set.metadata, 'it exists, and differs; --upsert replaces its spec');

    await client.patch(applicationSetKind, live.metadata, patch, { dryRun });
    return 'updated';
  });
}

/** The status does not say which spec it describes, so only an answered refresh shows that it is of this one. */
export async function untilUpToDate(
  client: KubeClient,
  { name, namespace }: ObjectRef,
  patience: Patience,
): Promise<void> {
  const ref = { name, namespace };
  await client.patch(applicationSetKind, ref, { metadata: { annotations: { [SET_REFRESH_ANNOTATION]: 'true' } } });

  await until(ref, patience, async () => {
    const set = await readSet(client, ref);
    const error = trueCondition(set, 'ErrorOccurred')?.message;

    if (set.metadata.annotations?.[SET_REFRESH_ANNOTATION] !== undefined) {
      return `waiting for okrad${error === undefined ? '' : `, which last said: ${error}`}`;
    }
    if (error !== undefined) throw setError(ref, error);

    return trueCondition(set, 'ResourcesUpToDate') ? undefined : (set.status?.health?.message ?? 'waiting for okrad');
  });
}

export function untilDeleted(client: KubeClient, { metadata }: ApplicationSet, patience: Patience): Promise<void> {
  return until(metadata, patience, async () => {
    const set = await client.get(applicationSetKind, metadata);
    if (!set || set.metadata.uid !== metadata.uid) return undefined;

    return set.status?.health?.message ?? `waiting for the finalizers ${set.metadata.finalizers?.join(', ') ?? ''}`;
  });
}

/** The API server stores no empty map or list, so one that a file spells out is no difference. */
function withMarks(set: ApplicationSet): ApplicationSet {
  return { ...set, metadata: { labels: {}, annotations: {}, finalizers: [], ...set.metadata } };
}

/** `look` resolves to what is still awaited. */
async function until(ref: ObjectRef, patience: Patience, look: () => Promise<string | undefined>): Promise<void> {
  const deadline = systemClock.now() + (patience.timeoutMs ?? Infinity);
  let told: string | undefined;

  for (let wait = await look(); wait !== undefined; wait = await look()) {
    if (systemClock.now() >= deadline) throw setError(ref, `timed out: ${wait}`);
    if (wait !== told) patience.onProgress(`${ref.name}: ${wait}`);

    told = wait;
    await sleep(systemClock, LOOK_EVERY_MS);
  }
}
