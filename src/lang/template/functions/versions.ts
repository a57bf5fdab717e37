// Sprig's functions for semantic versions.

import type { SemVer } from 'semver';
import { allows, MAX_CONSTRAINT_LENGTH, parseConstraint, parseVersion } from '../../semver.ts';
import { excerpt, fail } from '../error.ts';
import { define, STRING, type Functions, type Reader } from '../signature.ts';
import { Struct, wrongType, type Callable, type Value } from '../value.ts';

class VersionValue extends Struct {
  readonly typeName = '*semver.Version';
  readonly version: SemVer;
  readonly original: string;

  constructor(text: string) {
    super();
    this.version = versionIn(text);
    this.original = text;
  }

  method(name: string): Callable | undefined {
    const compare = COMPARERS.get(name);
    if (compare) return define([VERSION_VALUE], (other) => compare(this.version.compare(other)));

    const read = READINGS.get(name);
    return read && define([], () => read(this));
  }

  toString(): string {
    const { version, build } = this.version;

    return build.length > 0 ? `${version}+${build.join('.')}` : version;
  }

  toJSON(): string {
    return this.toString();
  }
}

const VERSION_VALUE: Reader<SemVer> = (value) =>
  value instanceof VersionValue ? value.version : wrongType('a version from semver', value);

const READINGS = new Map<string, (value: VersionValue) => Value>([
  ['Major', ({ version }) => BigInt(version.major)],
  ['Minor', ({ version }) => BigInt(version.minor)],
  ['Patch', ({ version }) => BigInt(version.patch)],
  ['Prerelease', ({ version }) => version.prerelease.join('.')],
  ['Metadata', ({ version }) => version.build.join('.')],
  ['Original', ({ original }) => original],
  ['String', (value) => value.toString()],
  ['IncMajor', ({ version }) => new VersionValue(`${version.major + 1}.0.0`)],
  ['IncMinor', ({ version }) => new VersionValue(`${version.major}.${version.minor + 1}.0`)],
  ['IncPatch', nextPatch],
]);

const COMPARERS = new Map<string, (order: number) => Value>([
  ['Compare', BigInt],
  ['Equal', (order) => order === 0],
  ['LessThan', (order) => order < 0],
  ['LessThanEqual', (order) => order <= 0],
  ['GreaterThan', (order) => order > 0],
  ['GreaterThanEqual', (order) => order >= 0],
]);

export const VERSIONS: Functions = {
  semver: define([STRING], (text) => new VersionValue(text)),

  semverCompare: define([STRING, STRING], (constraint, text, { budget }) => {
    budget.spend(constraint.length);

    const version = versionIn(text);
    if (constraint.length > MAX_CONSTRAINT_LENGTH) {
      fail(`the constraint is longer than the limit of ${MAX_CONSTRAINT_LENGTH} characters`);
    }

    const parsed =
      parseConstraint(constraint) ?? fail(`"${excerpt(constraint)}" is not a constraint such as >=1.2, <2`);
    return allows(parsed, version);
  }),
};

/** What follows a prerelease is its release. */
function nextPatch(value: VersionValue): VersionValue {
  const { major, minor, patch, prerelease } = value.version;

  return new VersionValue(`${major}.${minor}.${prerelease.length > 0 ? patch : patch + 1}`);
}

function versionIn(text: string): SemVer {
  return parseVersion(text) ?? fail(`"${excerpt(text)}" is not a semantic version such as 1.2.3`);
}
