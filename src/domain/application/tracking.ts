// How a resource in a cluster says which Application it belongs to.

import { controllerOf, type ObjectRef } from '../../api/object.ts';
import { refOf, resourceKey, type Resource } from '../../api/resource.ts';
import { digestOf } from '../../base/digest.ts';

/** Argo CD's mark, `<application>:<group>/<kind>:<namespace>/<name>`. It alone decides what may be deleted. */
export const TRACKING_ANNOTATION = 'argocd.argoproj.io/tracking-id';
const INSTALLATION_ANNOTATION = 'argocd.argoproj.io/installation-id';

/** Lets a watch select what okra manages, which an annotation cannot. */
export const APPLICATION_LABEL = 'okra.mumo.co/application';

const LONGEST_LABEL = 63;

export interface Tracking {
  /** The label with which Argo CD tracks, or would. */
  labelKey: string;
  setsLabel: boolean;
  installation: string | undefined;
}

export interface Marks {
  labels: Record<string, string>;
  annotations: Record<string, string>;
}

/** `settings` is the data of `argocd-cm`. */
export function readTracking(settings: Record<string, string>): Tracking {
  const { installationID = '', 'application.instanceLabelKey': labelKey = '' } = settings;

  return {
    labelKey: labelKey === '' ? 'app.kubernetes.io/instance' : labelKey,
    setsLabel: settings['application.resourceTrackingMethod']?.includes('label') ?? false,
    installation: installationID === '' ? undefined : installationID,
  };
}

export function applicationLabel({ namespace = '', name }: ObjectRef): string {
  const whole = `${namespace}.${name}`;
  return whole.length <= LONGEST_LABEL ? whole : `${whole.slice(0, 50)}-${digestOf([whole])}`;
}

/** What makes `object` the Application's. */
export function marksFor(app: ObjectRef, object: Resource, tracking: Tracking): Marks {
  const { labelKey, setsLabel, installation } = tracking;

  return {
    labels: { [APPLICATION_LABEL]: applicationLabel(app), ...(setsLabel && { [labelKey]: instanceLabel(app.name) }) },
    annotations: {
      [TRACKING_ANNOTATION]: `${app.name}:${resourceKey(refOf(object))}`,
      ...(installation !== undefined && { [INSTALLATION_ANNOTATION]: installation }),
    },
  };
}

export function withMarks(object: Resource, { labels, annotations }: Partial<Marks>): Resource {
  const { metadata } = object;

  return {
    ...object,
    metadata: {
      ...metadata,
      labels: { ...metadata.labels, ...labels },
      annotations: { ...metadata.annotations, ...annotations },
    },
  };
}

/** The name of the Application that tracks `live`. Controllers copy marks onto what they make, and a copy has none. */
export function trackerOf(live: Resource, { labelKey, installation }: Tracking): string | undefined {
  const { labels = {}, annotations = {} } = live.metadata;
  if (annotations[INSTALLATION_ANNOTATION] !== installation) return undefined;

  const id = annotations[TRACKING_ANNOTATION];
  if (id === undefined) return wasAppliedByArgo(live) ? labels[labelKey] : undefined;

  const [, app, group, kind, namespace, name] = /^([^:]+):([^/]*)\/([^:]+):([^/]*)\/(.+)$/.exec(id) ?? [];
  const own = refOf(live);

  // Argo CD writes the destination's namespace into the mark of an object that has none.
  const isOwnId =
    group === own.group && kind === own.kind && name === own.name && [namespace, ''].includes(own.namespace);
  return isOwnId ? app : undefined;
}

/** A label holds only the start of a long name. */
export function isTrackedBy(live: Resource, appName: string, tracking: Tracking): boolean {
  const isAnnotated = live.metadata.annotations?.[TRACKING_ANNOTATION] !== undefined;
  return trackerOf(live, tracking) === (isAnnotated ? appName : instanceLabel(appName));
}

export function instanceLabel(appName: string): string {
  return appName.slice(0, LONGEST_LABEL).replace(/[.-]+$/, '');
}

/** Helm and operators set the same label, so by itself it proves nothing. */
function wasAppliedByArgo(live: Resource): boolean {
  const { annotations = {}, managedFields = [] } = live.metadata;
  const isApplied =
    managedFields.some(({ manager }) => manager?.startsWith('argocd')) ||
    'kubectl.kubernetes.io/last-applied-configuration' in annotations;

  return isApplied && controllerOf(live) === undefined;
}
