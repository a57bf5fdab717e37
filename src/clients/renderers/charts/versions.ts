// Ranges of chart versions, as Helm reads them.

import semver from 'semver';

export function isExactVersion(text: string): boolean {
  return /^v?\d/.test(text) && semver.valid(text) !== null;
}

export function newestIn(range: string, versions: string[]): string | undefined {
  if (versions.includes(range) && isExactVersion(range)) return range;

  const isInRange = rangeTest(range);
  const candidates = versions.flatMap((text) => {
    const version = parse(text);
    return version && isInRange(version) ? [{ text, version }] : [];
  });

  return candidates.sort((a, b) => b.version.compare(a.version))[0]?.text;
}

/** Helm takes `1.2` for `1.2.0`. */
function parse(text: string): semver.SemVer | null {
  return /^v?\d+(\.\d+)?$/.test(text) ? semver.coerce(text) : semver.parse(text, { loose: true });
}

/** Unlike npm, Helm has commas and `!=`, and a range that names any prerelease admits them all. */
function rangeTest(range: string): (version: semver.SemVer) => boolean {
  const alternatives = (range === 'HEAD' ? '' : range).split('||').map((alternative) => {
    const exclusion = /!=\s*([^\s,]+)/g;
    const excluded = [...alternative.matchAll(exclusion)].map(([, version = '']) => version);
    const included = alternative.replace(exclusion, '').replaceAll(',', ' ');

    if ([included, ...excluded].some((part) => semver.validRange(part) === null)) {
      throw new Error(`"${range}" is neither a version nor a range of versions`);
    }

    return { included, excluded, options: { includePrerelease: /\d-\w/.test(alternative) } };
  });

  return (version) =>
    alternatives.some(
      ({ included, excluded, options }) =>
        semver.satisfies(version, included, options) &&
        !excluded.some((each) => semver.satisfies(version, each, options)),
    );
}
