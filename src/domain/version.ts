// The versions that group backends into releases.

// Every command line reads versions, and the whole library would slow its start.
import compare from 'semver/functions/compare.js';
import valid from 'semver/functions/valid.js';

const VERSION = /^v?(\d+)(?:\.(\d+))?(?:\.(\d+))?(-[0-9A-Za-z.-]+)?(?:\+[0-9A-Za-z.-]+)?$/;

/** Reads `1.2.3`, `v1.2.3`, `1.2`, `v2` or `1.2.3-rc.1`, and gives its one full spelling. Build metadata is dropped. */
export function parseVersion(text: string): string | undefined {
  const match = VERSION.exec(text.trim());
  if (!match) return undefined;

  const [, major = '0', minor = '0', patch = '0', prerelease = ''] = match;
  const numbers = [major, minor, patch].map((part) => part.replace(/^0+(?=\d)/, ''));

  return valid(numbers.join('.') + prerelease) ?? undefined;
}

/** Orders the results of `parseVersion`, lowest first. */
export function compareVersions(left: string, right: string): number {
  return compare(left, right);
}

/** A version tag as a label value: as it was written, less the build metadata that a label cannot hold. */
export function versionLabelOf(tag: string): string {
  return tag.trim().replace(/\+.*$/s, '');
}
