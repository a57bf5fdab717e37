// Kubernetes' rules for names and labels, and how to fit other text into them.

import { shorten } from '../../domain/fitted-names.ts';
import { isLabelValue, MAX_NAME } from '../../domain/name-rules.ts';
import { parseVersion, versionLabelOf } from '../../domain/version.ts';

export { labelValueFrom } from '../../domain/fitted-names.ts';
export { isLabelValue, isMetadataKey, isObjectName } from '../../domain/name-rules.ts';

/** EKS allows capitals and underscores in a name, and Kubernetes does not. */
export function objectNameFrom(text: string): string {
  return shorten(text.toLowerCase().replaceAll('_', '-').replace(/-+$/, ''), MAX_NAME);
}

/** A tag as the value of a version label, if it is a version and a label can hold it. */
export function versionLabelFrom(tag = ''): string | undefined {
  const label = versionLabelOf(tag);
  return parseVersion(label) !== undefined && isLabelValue(label) ? label : undefined;
}
