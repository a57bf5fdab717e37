// Reads a backup, and carries out the steps of its import.

import { parseWith } from '../../api/kind.ts';
import { rawObject } from '../../api/object.ts';
import type { Reader, Writer } from '../../clients/kube/access.ts';
import { describeFinding, describePlace, isError } from '../manifests/manifest.ts';
import type { Reading } from '../manifests/read.ts';
import { againOnConflict } from '../../clients/kube/conflicts.ts';
import { BACKUP_KINDS, type Item } from './contents.ts';
import { changesTo, type Step } from './plan.ts';

/** All of it or nothing, since what is missing from a backup may be pruned. */
export function backupIn({ manifests, findings }: Reading): Item[] {
  const mistakes = findings.filter(isError);
  if (mistakes.length > 0) throw new Error(mistakes.map(describeFinding).join('\n'));

  const seen = new Set<string>();

  return manifests.map(({ object: written, name, namespace, placeOf }) => {
    const refusal = (problem: string): Error => new Error(`${describePlace(placeOf([]))}: ${problem}`);

    const kind = BACKUP_KINDS.find((each) => each.apiVersion === written.apiVersion && each.kind === written.kind);
    if (!kind) throw refusal(`a backup holds no ${written.kind} of ${written.apiVersion}`);

    const object = parseWith(rawObject, written);
    if (!object.ok) throw refusal(object.problem);

    const key = JSON.stringify([kind.kind, namespace, name]);
    if (seen.has(key)) throw refusal(`${kind.kind} ${object.value.metadata.name} is in the backup twice`);
    seen.add(key);

    return { kind, object: object.value };
  });
}

export async function carryOut(client: Reader & Writer, step: Step): Promise<void> {
  if (step.action === 'create') await client.create(step.kind, step.object);
  if (step.action === 'update') await againOnConflict(() => update(client, step));
  if (step.action === 'prune') await againOnConflict(() => prune(client, step));
}

async function update(client: Reader & Writer, { kind, object }: Item): Promise<void> {
  const current = await client.get(kind, object.metadata);

  if (current) await client.patch(kind, current.metadata, changesTo(current, object));
  else await client.create(kind, object);
}

/** An Application's finalizers would delete its resources, and run its deletion hooks. */
async function prune(client: Reader & Writer, { kind, object }: Item): Promise<void> {
  const current = await client.get(kind, object.metadata);
  if (!current || current.metadata.uid !== object.metadata.uid) return;

  if (kind.kind === 'Application' && current.metadata.finalizers?.length) {
    await client.patch(kind, current.metadata, { metadata: { finalizers: null } });
  }

  await client.delete(kind, current.metadata);
}
