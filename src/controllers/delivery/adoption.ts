// How okra takes over a resource that Argo CD or another Application applied. Only metadata changes, so nothing restarts.

import { refOf, resourceKey, type Resource } from '../../api/resource.ts';
import { optionsOf, readOptions } from '../../domain/application/options.ts';
import {
  APPLICATION_LABEL,
  instanceLabel,
  isTrackedBy,
  marksFor,
  TRACKING_ANNOTATION,
  trackerOf,
  withMarks,
} from '../../domain/application/tracking.ts';
import { transferredFields } from '../../domain/diff/ownership.ts';
import type { Scene } from './scene.ts';

/** Two Applications that cannot see each other may each think a resource left to it. That must stay cheap. */
const INHERIT_EVERY_MS = 60_000;

/** For a resource that no other Application declares. Undefined if it is taken over already, or only a sync may take it. */
export function adoptionPatch(live: Resource, scene: Scene): object | undefined {
  const { app, tracking } = scene;
  const { labels = {}, annotations = {}, deletionTimestamp } = live.metadata;

  if (deletionTimestamp !== undefined) return undefined;
  if (!isTrackedBy(live, app.metadata.name, tracking) && !inherits(live, scene)) return undefined;

  const marks = marksFor(app.metadata, live, tracking);
  const isMarked = includes(labels, marks.labels) && includes(annotations, marks.annotations);
  const managedFields = migrates(live, scene) ? transferredFields(live, tracking.labelKey) : undefined;

  return isMarked && !managedFields ? undefined : { metadata: { ...marks, managedFields } };
}

/** `object` with the marks that `live` must keep: those of an Application that shares it, and Argo CD's label. */
export function withKeptMarks(object: Resource, live: Resource, { app, tracking }: Scene, isShared: boolean): Resource {
  const { labels = {}, annotations = {} } = live.metadata;
  const pick = (from: Record<string, string>, keys: string[]): Record<string, string> =>
    Object.fromEntries(Object.entries(from).filter(([key]) => keys.includes(key)));

  if (isShared) {
    const labelKeys = tracking.setsLabel ? [APPLICATION_LABEL, tracking.labelKey] : [APPLICATION_LABEL];
    return withMarks(object, {
      labels: pick(labels, labelKeys),
      annotations: pick(annotations, [TRACKING_ANNOTATION]),
    });
  }

  const hasArgosLabel = labels[tracking.labelKey] === instanceLabel(app.metadata.name);
  return hasArgosLabel && object.metadata.labels?.[tracking.labelKey] === undefined
    ? withMarks(object, { labels: pick(labels, [tracking.labelKey]) })
    : object;
}

/** The Application synced it while it was shared, and the one whose marks it bears has let go of it since. */
function inherits(live: Resource, { app, tracking }: Scene): boolean {
  const { labels = {}, managedFields = [] } = live.metadata;
  if (trackerOf(live, tracking) === undefined || labels[APPLICATION_LABEL] === undefined) return false;

  const { resources = [], history = [], operationState } = app.status ?? {};
  const wasDeclared = resources.some((entry) => resourceKey(entry) === resourceKey(refOf(live)));
  const hasJustMoved = managedFields.some(
    ({ manager, time }) => manager === 'okra' && Date.now() < Date.parse(String(time)) + INHERIT_EVERY_MS,
  );

  const hasSynced = history.length > 0 || operationState?.phase === 'Succeeded';
  return wasDeclared && hasSynced && !hasJustMoved;
}

function migrates(live: Resource, { app }: Scene): boolean {
  const defaults = readOptions(app.spec.syncPolicy?.syncOptions);
  const options = optionsOf(live, defaults.ok ? defaults.value : {});

  return !options.ok || options.value.ClientSideApplyMigration !== 'false';
}

function includes(whole: Record<string, string>, part: Record<string, string>): boolean {
  return Object.entries(part).every(([key, value]) => whole[key] === value);
}
