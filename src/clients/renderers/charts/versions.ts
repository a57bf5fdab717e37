// Versions of charts, and ranges of them, as Helm reads them.

import { newestAllowed, parseConstraint, parseVersion } from '../../../lang/semver.ts';

export function isExactVersion(text: string): boolean {
  return /^v?\d+\.\d+\.\d/.test(text) && parseVersion(text) !== undefined;
}

export function newestIn(range: string, versions: string[]): string | undefined {
  const constraint = parseConstraint(range === '' || range === 'HEAD' ? '*' : range);
  if (!constraint) throw new Error(`"${range}" is neither a version nor a range of versions`);

  return newestAllowed(constraint, versions);
}
