// A pattern in a project's sources or destinations, which `!` turns into an exclusion.

export function isExclusion(pattern: string): boolean {
  return pattern.startsWith('!');
}

export function globOf(pattern: string): string {
  return isExclusion(pattern) ? pattern.slice(1) : pattern;
}

/** As in Argo CD, an exclusion also admits all that it does not exclude. */
export function admits(pattern: string, matches: (glob: string) => boolean): boolean {
  return matches(globOf(pattern)) !== isExclusion(pattern);
}
