// Applies one object, and leaves in place what okra's controllers have written to it.

import { isDeepStrictEqual } from 'node:util';
import { blocklistKind } from '../../api/blocklist.ts';
import type { Kind } from '../../api/kind.ts';
import { RECORD_ANNOTATION } from '../../api/labels.ts';
import { stringMap, type RawObject } from '../../api/object.ts';
import { messageOf } from '../../base/errors.ts';
import { redactor } from '../../base/redact.ts';
import type { Resource } from '../../api/resource.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { againOnConflict } from '../../clients/kube/conflicts.ts';
import { KubeError } from '../../clients/kube/errors.ts';
import { catalogKind } from '../lint/kinds.ts';
import { isSecret } from '../lint/secret.ts';
import { APPLIED_VERSIONS_ANNOTATION, keepBlocked } from './blocklist.ts';
import { dropsKubectlsField, FIELD_MANAGER, takenOver } from './kubectl.ts';
import { isRoute, keepBackends, type Merge } from './route.ts';
import { isOkrasAnnotation, LAST_APPLIED_ANNOTATION, makerOf } from './wanted.ts';

export interface Change {
  outcome: 'created' | 'configured' | 'unchanged';
  notes: string[];
}

export interface Target {
  client: KubeClient;
  kind: Kind<RawObject>;
  dryRun: boolean;
}

/** No stored object has this version. The server ignores it when it creates one, and otherwise finds a conflict. */
const ONLY_IF_ABSENT = '1';

/** The write fails if the object has changed or appeared since it was read, so it can never undo a Cell's work. */
export async function applyObject(wanted: RawObject, target: Target): Promise<Change> {
  try {
    return await againOnConflict(() => attempt(wanted, target));
  } catch (error) {
    throw isSecret(wanted) ? redacted(error, wanted) : error;
  }
}

async function attempt(wanted: RawObject, target: Target): Promise<Change> {
  const { client, kind, dryRun } = target;

  const live = await client.getManaged(kind, wanted.metadata);
  const { object, notes } = await merge(wanted, live, target);

  if (!live) {
    const metadata = { ...object.metadata, resourceVersion: ONLY_IF_ABSENT };
    await client.apply(kind, { ...object, metadata }, { fieldManager: FIELD_MANAGER, dryRun });
    return { outcome: 'created', notes };
  }

  const managedFields = takenOver(live);
  const { metadata: read } =
    managedFields && !dryRun ? await client.patch(kind, live.metadata, { metadata: { managedFields } }) : live;

  // kubectl may have applied an old copy of these, and what is ours and missing gets removed.
  const okras = Object.entries(read.annotations ?? {}).filter(([key]) => isOkrasAnnotation(key));
  const annotations = okras.length > 0 ? { ...object.metadata.annotations, ...Object.fromEntries(okras) } : undefined;

  const metadata = { ...object.metadata, ...(annotations && { annotations }), resourceVersion: read.resourceVersion };
  const next = { ...object, metadata };
  const stored = await client.apply(kind, next, { fieldManager: FIELD_MANAGER, dryRun });

  const differs =
    !isDeepStrictEqual(essenceOf(live), essenceOf(stored)) ||
    (dryRun && managedFields !== undefined && dropsKubectlsField(next, live));

  if (live.metadata.deletionTimestamp !== undefined) notes.push('it is being deleted; apply it again once it has gone');
  return { outcome: differs ? 'configured' : 'unchanged', notes };
}

async function merge(wanted: RawObject, live: Resource | undefined, { client, kind }: Target): Promise<Merge> {
  const maker = live?.metadata.annotations?.[RECORD_ANNOTATION] === undefined ? undefined : makerOf(live);
  if (maker) {
    const title = `${wanted.kind} ${wanted.metadata.name}`;
    throw new Error(`cannot apply ${title}: ${maker.kind} ${maker.name} writes it; change the ${maker.kind} instead`);
  }

  if (catalogKind(wanted) === blocklistKind) return keepBlocked(wanted, live);
  if (!live || !isRoute(wanted)) return { object: wanted, notes: [] };

  const preview = (object: RawObject): Promise<RawObject> =>
    client.apply(kind, object, { fieldManager: FIELD_MANAGER, dryRun: true });

  return keepBackends(wanted, live, { client, preview });
}

/** What a person would call the object, without the bookkeeping of whatever applied it. */
function essenceOf({ metadata, ...content }: RawObject): object {
  const { labels, finalizers, ownerReferences } = metadata;
  const annotations = Object.entries(metadata.annotations ?? {}).filter(
    ([key]) => key !== LAST_APPLIED_ANNOTATION && key !== APPLIED_VERSIONS_ANNOTATION,
  );

  return { content, labels, finalizers, ownerReferences, annotations: Object.fromEntries(annotations) };
}

/** The server and its webhooks quote the values that they refuse. */
function redacted(error: unknown, { data }: RawObject): Error {
  const encoded = Object.values(stringMap.safeParse(data).data ?? {});
  const redact = redactor(encoded.flatMap((value) => [value, Buffer.from(value, 'base64').toString()]));

  const reason = error instanceof KubeError ? error.reason : 'Unknown';
  return new KubeError(redact(messageOf(error)), { reason });
}
