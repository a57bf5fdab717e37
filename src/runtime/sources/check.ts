// What keeps sources from being rendered whatever their repositories hold. Rendering applies the same rules as it goes.

import type { Source, SourceType } from '../../api/application-source.ts';
import { displayRepoUrl } from '../../api/repository.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { parseAddress, type Address } from '../../clients/git/address.ts';

const TOOL_FIELDS = { directory: 'Directory', helm: 'Helm', kustomize: 'Kustomize' } as const;
const REF_NAME = /^[\w-]+$/;

export function sourceProblems(sources: Source[]): string[] {
  const own = sources.flatMap((source) =>
    readingsOf(source).flatMap((read) => (read.ok ? [] : `${displayRepoUrl(source.repoURL)}: ${read.problem}`)),
  );

  const refs = refsProblem(sources);
  return refs === undefined ? own : [...own, refs];
}

export function gitAddress(url: string): Result<Address> {
  return /^oci:\/\//i.test(url) ? refuse('okra reads only Helm charts from a registry; set chart') : parseAddress(url);
}

export function relativePath(path: string): Result<string> {
  return path.startsWith('/') ? refuse(`path ${path} is absolute; write it from the repository's root`) : accept(path);
}

/** Undefined if the source leaves the choice to its files. */
export function namedTool(source: Source): Result<SourceType | undefined> {
  if (source.plugin) return refuse('plugin is set, but okra runs no config management plugins');

  const named = Object.entries(TOOL_FIELDS).filter(([field]) => source[field] !== undefined);
  if (named.length > 1) return refuse(`${named.map(([field]) => field).join(' and ')} are both set; keep one`);

  return accept(named[0]?.[1]);
}

export function refsProblem(sources: Source[]): string | undefined {
  const refs = sources.flatMap(({ ref }) => ref || []);

  const malformed = refs.find((ref) => !REF_NAME.test(ref));
  if (malformed !== undefined) return `ref ${malformed} may hold only letters, digits, _ and -`;

  const repeated = refs.find((ref, index) => refs.indexOf(ref) < index);
  return repeated && `two sources have the ref ${repeated}; rename one`;
}

export function onlyLends({ ref, path, chart }: Source): boolean {
  return Boolean(ref) && !path && !chart;
}

function readingsOf(source: Source): Result<unknown>[] {
  return [
    ...(source.chart ? [] : [gitAddress(source.repoURL), relativePath(source.path ?? '')]),
    ...(onlyLends(source) ? [] : [namedTool(source)]),
  ];
}
