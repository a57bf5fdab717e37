// Whether a status describes the spec that the object has now.

import type { FieldsEntry, Resource } from '../../api/resource.ts';
import { numberAt, textAt } from './fields.ts';
import { progressing, type Finding } from './finding.ts';

/** `finding`, unless it was made from the status of an earlier generation. */
export function unlessOutdated(live: Resource, finding: Finding): Finding {
  const { generation = 0 } = live.metadata;
  const observed = Math.min(
    numberAt(live, 'status', 'observedGeneration') ?? generation,
    finding.observedGeneration ?? generation,
  );

  return generation > 0 && isBehind(live, generation - observed)
    ? progressing(`waiting for its controller to see generation ${generation}`)
    : finding;
}

function isBehind({ metadata: { managedFields = [] } }: Resource, gap: number): boolean {
  const statusWrites = managedFields.filter((entry) => writes(entry, 'f:status'));
  if (statusWrites.length === 0 || managedFields.some(({ subresource }) => subresource === 'status')) return gap > 0;

  // With no status subresource, each write of status raises the generation too. So the number is one behind at best,
  // and further if the controller does not renew it each time. Only a later write of the spec makes it outdated.
  return gap > 1 && lastTime(managedFields.filter((entry) => writes(entry, 'f:spec'))) > lastTime(statusWrites);
}

function writes({ fieldsV1 = {} }: FieldsEntry, field: string): boolean {
  return field in fieldsV1;
}

function lastTime(entries: FieldsEntry[]): number {
  return Math.max(...entries.map((entry) => Date.parse(textAt(entry, 'time')) || 0));
}
