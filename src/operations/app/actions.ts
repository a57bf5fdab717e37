// What can be done to one of an Application's resources. So far that is a restart.

import { timestamp } from '../../api/object.ts';
import { describeResource, type ResourceRef } from '../../api/resource.ts';
import type { Inspection } from '../../controllers/delivery/inspect.ts';
import type { Present } from '../../controllers/delivery/snapshot.ts';
import { FIELD_MANAGER } from '../../domain/diff/ownership.ts';
import { valueAt } from '../manifests/manifest.ts';
import { matchesPattern, type ResourcePattern } from './selection.ts';

export interface Action {
  name: 'restart';
  target: Present;
  /** The field that gets the time. */
  path: string[];
  /** Why it cannot be run. */
  objection: string | undefined;
}

const POD_ANNOTATION = ['spec', 'template', 'metadata', 'annotations', 'kubectl.kubernetes.io/restartedAt'];

const RESTART_FIELDS = new Map([
  ['apps/Deployment', POD_ANNOTATION],
  ['apps/StatefulSet', POD_ANNOTATION],
  ['apps/DaemonSet', POD_ANNOTATION],
  ['argoproj.io/Rollout', ['spec', 'restartAt']],
]);

export async function listActions(inspection: Inspection, pattern: ResourcePattern): Promise<Action[]> {
  return (await inspection.resources()).flatMap((target) => {
    const { ref } = target;
    const path = RESTART_FIELDS.get(`${ref.group}/${ref.kind}`);

    return path && matchesPattern(ref, pattern)
      ? [{ name: 'restart', target, path, objection: objectionTo(target, path) }]
      : [];
  });
}

/** Nothing is restarted unless all that match can be. */
export async function restart(
  inspection: Inspection,
  pattern: ResourcePattern,
  { all, onDone }: { all: boolean; onDone: (ref: ResourceRef) => void },
): Promise<void> {
  const actions = await listActions(inspection, pattern);

  if (actions.length === 0) {
    const asked = Object.entries({ ...pattern }).flatMap(([field, value]) => (value ? `${field} ${value}` : []));
    throw new Error(
      `it has no Deployment, StatefulSet, DaemonSet or Rollout with ${asked.join(', ')}; \`okractl app actions list\` shows what can be restarted`,
    );
  }
  if (actions.length > 1 && !all) throw new Error(`${actions.length} resources match; give --resource-name, or --all`);

  for (const { target, objection } of actions) {
    if (objection !== undefined) throw new Error(`${describeResource(target.ref)}: ${objection}`);
  }

  for (const { target, path } of actions) {
    const { name, namespace, uid } = target.live.metadata;
    const spec = path.slice(1).reduceRight<unknown>((inner, field) => ({ [field]: inner }), timestamp(Date.now()));

    // The client's field manager is not the one that syncs, so the field is no drift and a sync keeps it.
    await inspection.client.patch(target.kind, { name, namespace }, { metadata: { uid }, spec });
    onDone(target.ref);
  }
}

function objectionTo({ live }: Present, path: string[]): string | undefined {
  const owned = path.map((field) => `f:${field}`);
  const isDeclared = live.metadata.managedFields?.some(
    ({ manager, fieldsV1 }) => manager === FIELD_MANAGER && valueAt(fieldsV1, owned) !== undefined,
  );

  if (isDeclared) return `its manifest sets ${path.at(-1) ?? ''}, so a sync would undo the restart; change that in Git`;
  return live.kind === 'Deployment' && valueAt(live, ['spec', 'paused']) === true ? 'it is paused' : undefined;
}
