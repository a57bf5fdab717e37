// Makes okra the owner of the fields that Argo CD applied, so that one which later leaves the manifest is removed.

import type { FieldsEntry, Resource } from '../../api/resource.ts';
import { parseJson } from '../../lang/json.ts';
import { TRACKING_ANNOTATION } from '../application/tracking.ts';
import { isSecret, LAST_APPLIED, withStoredData } from './content.ts';
import { below, declaredIn, FIELD_MANAGER, isOurApply, union } from './fields.ts';
import { asResource, childOf, isMapping, type Mapping } from './tree.ts';

export { FIELD_MANAGER };

/** `argocd-server` is not among them: it writes what people do in the UI, such as a restart. */
const ARGO_MANAGERS = ['argocd-controller', 'argocd-application-controller'];
const MIGRATION_ANNOTATION = 'argocd.argoproj.io/client-side-apply-migration-manager';

/** The `managedFields` to patch in, or undefined if nothing needs to move. */
export function transferredFields(live: Resource, trackingLabelKey: string): FieldsEntry[] | undefined {
  const entries = live.metadata.managedFields ?? [];
  const moving = entries.filter((entry) => moves(entry, live, trackingLabelKey));
  if (moving.length === 0) return undefined;

  const merged = [...new Set([...entries.filter(isOurApply), ...moving])];
  const fieldsV1 = union(merged.map((entry) => appliedFields(entry, live)));
  const ours = { ...merged[0], manager: FIELD_MANAGER, operation: 'Apply', fieldsType: 'FieldsV1', fieldsV1 };

  return [ours, ...entries.filter((entry) => !merged.includes(entry))];
}

function moves(entry: FieldsEntry, live: Resource, trackingLabelKey: string): boolean {
  const { manager = '', subresource, fieldsV1 = {} } = entry;
  if (subresource) return false;
  if (isOurApply(entry)) return isSecret(live) && 'f:stringData' in fieldsV1;

  if ([FIELD_MANAGER, ...ARGO_MANAGERS, live.metadata.annotations?.[MIGRATION_ANNOTATION]].includes(manager))
    return true;

  // Early releases of Argo CD applied under kubectl's name, as people do.
  return (
    manager === 'kubectl-client-side-apply' &&
    (ownsMark(fieldsV1, 'annotations', TRACKING_ANNOTATION) || ownsMark(fieldsV1, 'labels', trackingLabelKey))
  );
}

function ownsMark(fields: Mapping, map: 'labels' | 'annotations', key: string): boolean {
  return ['metadata', map, key].reduce((owned, step) => below(owned, `f:${step}`), [fields]).length > 0;
}

function appliedFields({ manager, operation, fieldsV1 = {} }: FieldsEntry, live: Resource): Mapping {
  const { 'f:status': status, ...fields } = fieldsV1;

  if (operation === 'Apply') {
    const { 'f:stringData': stringData, ...rest } = fields;
    return isSecret(live) && isMapping(stringData) ? union([rest, { 'f:data': stringData }]) : fields;
  }

  // A client-side apply also owns the defaults of its day. Were they ours, the next apply would work them out anew,
  // and an `imagePullPolicy` that came from an earlier `:latest` would change and restart the pods.
  const manifest = manager !== FIELD_MANAGER && ownsMark(fields, 'annotations', LAST_APPLIED) && lastApplied(live);
  return manifest ? declaredIn(manifest, fields) : fields;
}

/** It includes the annotation itself, so that the next apply removes that. */
function lastApplied(live: Resource): Resource | undefined {
  const parsed = parseJson(live.metadata.annotations?.[LAST_APPLIED] ?? '');
  if (!isMapping(childOf(parsed, 'metadata'))) return undefined;

  const { metadata, ...manifest } = withStoredData(asResource(parsed, live));
  const annotations = { ...metadata.annotations, [LAST_APPLIED]: '' };

  return asResource({ ...manifest, metadata: { ...metadata, annotations } }, live);
}
