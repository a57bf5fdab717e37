// Semantic versions and constraints as Helm, Sprig and Argo CD read them. Unlike npm's dialect, this has `!=` and
// commas, and `v1.2` is a version.

import semver, { type SemVer } from 'semver';

export const MAX_CONSTRAINT_LENGTH = 1024;

const VERSION = /^v?(\d+)(?:\.(\d+))?(?:\.(\d+))?([-+].*)?$/;
const COMPARISON = /^(!=|>=|=>|<=|=<|~>|[=<>~^]?)v?(\d+|[xX*])(?:\.(\d+|[xX*]))?(?:\.(\d+|[xX*]))?([-+].*)?$/;

interface Comparison {
  operator: string;
  /** Parts that are left out or wild are 0. */
  bound: SemVer;
  /** How many of major, minor and patch are written as numbers. */
  given: number;
}

/** The alternatives between `||`, each a list of comparisons that must all hold. */
type Constraint = Comparison[][];

export function parseVersion(text: string): SemVer | undefined {
  const [, major, minor, patch, suffix = ''] = VERSION.exec(text) ?? [];
  return major === undefined ? undefined : (versionOf([major, minor, patch], suffix) ?? undefined);
}

export function parseConstraint(text: string): Constraint | undefined {
  if (text.length > MAX_CONSTRAINT_LENGTH) return undefined;

  const alternatives = text.split('||').map((alternative) =>
    alternative
      .trim()
      .replace(/([^\s,]+)\s+-\s+/g, '>=$1 <=')
      .replace(/([=<>~^])\s+/g, '$1')
      .split(/\s*,\s*|\s+/)
      .map(parseComparison),
  );

  return alternatives.every((comparisons) => comparisons.every((each) => each !== undefined))
    ? alternatives
    : undefined;
}

export function allows(constraint: Constraint, version: SemVer): boolean {
  return constraint.some((comparisons) => satisfiesAll(version, comparisons));
}

/** The highest of `texts` that the constraint allows, as it is spelled there. Those that are no version are passed over. */
export function newestAllowed(constraint: Constraint, texts: string[]): string | undefined {
  let newest: { text: string; version: SemVer } | undefined;

  for (const text of texts) {
    const version = parseVersion(text);
    if (version && allows(constraint, version) && (!newest || version.compare(newest.version) > 0)) {
      newest = { text, version };
    }
  }

  return newest?.text;
}

function versionOf(numbers: (string | undefined)[], suffix: string): SemVer | null {
  const [major = 0, minor = 0, patch = 0] = numbers.map((part) => Number(part ?? 0));

  return /\s/.test(suffix) ? null : semver.parse(`${major}.${minor}.${patch}${suffix}`);
}

function parseComparison(text: string): Comparison | undefined {
  const [, operator, major, minor, patch, suffix = ''] = COMPARISON.exec(text) ?? [];
  if (operator === undefined) return undefined;

  const parts = [major, minor, patch];
  const firstWild = parts.findIndex((part) => !/\d/.test(part ?? ''));
  const given = firstWild === -1 ? 3 : firstWild;
  const bound = versionOf(parts.slice(0, given), suffix);

  return bound ? { operator, bound, given } : undefined;
}

/** A prerelease matches only where the constraint mentions one, as `>=1.2.0-0` does. */
function satisfiesAll(version: SemVer, comparisons: Comparison[]): boolean {
  if (version.prerelease.length > 0 && comparisons.every(({ bound }) => bound.prerelease.length === 0)) return false;

  return comparisons.every((comparison) => satisfies(version, comparison));
}

function satisfies(version: SemVer, { operator, bound, given }: Comparison): boolean {
  const order = version.compare(bound);
  const own = [version.major, version.minor, version.patch];
  const wanted = [bound.major, bound.minor, bound.patch];

  const sharesFirst = (count: number): boolean => wanted.slice(0, count).every((part, index) => part === own[index]);
  const isNamed = given === 3 ? order === 0 : sharesFirst(given);

  switch (operator) {
    case '!=':
      return !isNamed;
    case '>':
      return order > 0 && (given === 0 || !isNamed);
    case '<':
      return order < 0;
    case '>=':
    case '=>':
      return order >= 0;
    case '<=':
    case '=<':
      return order < 0 || isNamed;
    case '~':
    case '~>':
      return order >= 0 && sharesFirst(Math.min(given, 2));
    case '^':
      // The first part that is not 0 must stay.
      return order >= 0 && sharesFirst(Math.min(given, wanted.findIndex((part) => part > 0) + 1 || 3));
    default:
      return order >= 0 && isNamed;
  }
}
