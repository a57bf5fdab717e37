// Kubernetes' rules for names and labels, and how to fit other text into them.

import { createHash } from 'node:crypto';
import { isLabelValue, MAX_LABEL, MAX_NAME } from '../../domain/name-rules.ts';
import { parseVersion, versionLabelOf } from '../../domain/version.ts';

export { isLabelValue, isMetadataKey, isObjectName } from '../../domain/name-rules.ts';

const HASH_LENGTH = 8;

/** EKS allows capitals and underscores in a name, and Kubernetes does not. */
export function objectNameFrom(text: string): string {
  return shorten(text.toLowerCase().replaceAll('_', '-').replace(/-+$/, ''), MAX_NAME);
}

/** An object's name can be four times as long as a label's value. */
export function labelValueFrom(objectName: string): string {
  return shorten(objectName, MAX_LABEL);
}

/** A tag as the value of a version label, if it is a version and a label can hold it. */
export function versionLabelFrom(tag = ''): string | undefined {
  const label = versionLabelOf(tag);
  return parseVersion(label) !== undefined && isLabelValue(label) ? label : undefined;
}

function shorten(text: string, limit: number): string {
  if (text.length <= limit) return text;

  const hash = createHash('sha256').update(text).digest('hex').slice(0, HASH_LENGTH);
  const start = text.slice(0, limit - HASH_LENGTH - 1).replace(/[-.]+$/, '');
  return `${start}-${hash}`;
}
