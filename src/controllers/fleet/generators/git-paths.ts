// Finds the folders and files of a commit that a Git generator's patterns name.

import { posix } from 'node:path';
import type { PathRule } from '../../../api/application-set-generators.ts';
import type { FileTree, TreeEntry } from '../../../domain/application/file-tree.ts';
import { matchesGlob } from '../../../lang/glob.ts';

const MAX_ENTRIES = 200_000;

const WILDCARD = /[*?[\\]/;

/** As in Go's `path.Match`: no wildcard passes a slash. Hidden folders are never found. */
export async function findFolders(files: FileTree, rules: PathRule[]): Promise<string[]> {
  const matches = (pattern: string, path: string): boolean =>
    matchesGlob(asGlob(pattern).replace(/\*+/g, '*'), path, { separators: '/' });

  const mayLeadToOne = (folder: string): boolean =>
    !posix.basename(folder).startsWith('.') &&
    wanted(rules).some((pattern) => {
      const [steps, depth] = [pattern.split('/'), folder.split('/').length];
      return steps.length > depth && matches(steps.slice(0, depth).join('/'), folder);
    });

  return walk(
    files,
    mayLeadToOne,
    (path, { type, name }) => type === 'folder' && !name.startsWith('.') && passes(path, rules, matches),
  );
}

/** As in a pathspec of Git's: a wildcard also matches slashes, and a folder's name stands for all that is in it. */
export function findFiles(files: FileTree, rules: PathRule[]): Promise<string[]> {
  const matches = (pattern: string, path: string): boolean =>
    pattern === '' || path === pattern || path.startsWith(`${pattern}/`) || matchesGlob(asGlob(pattern), path);

  const mayLeadToOne = (folder: string): boolean =>
    wanted(rules).some((pattern) => {
      const [fixed = ''] = pattern.split(WILDCARD);
      return fixed.startsWith(`${folder}/`) || folder.startsWith(fixed);
    });

  return walk(files, mayLeadToOne, (path, { type }) => type !== 'folder' && passes(path, rules, matches));
}

/** Neither Go nor Git gives braces a meaning, and both negate with `^`. */
export function asGlob(pattern: string): string {
  return pattern.replace(/\\.|[{}]|\[\^/g, (token) => (token === '[^' ? '[!' : token.padStart(2, '\\')));
}

function wanted(rules: PathRule[]): string[] {
  return rules.filter(({ exclude }) => !exclude).map(patternOf);
}

function patternOf({ path }: PathRule): string {
  return path.replace(/^\.(\/|$)|\/$/g, '');
}

function passes(path: string, rules: PathRule[], matches: (pattern: string, path: string) => boolean): boolean {
  const matching = rules.filter((rule) => matches(patternOf(rule), path));
  return matching.length > 0 && !matching.some(({ exclude }) => exclude);
}

/** Looks only into folders that matter, since a submodule is fetched when it is looked into. */
async function walk(
  files: FileTree,
  enters: (folder: string) => boolean,
  takes: (path: string, entry: TreeEntry) => boolean,
): Promise<string[]> {
  const folders = [''];
  const found: string[] = [];
  let seen = 0;

  for (const folder of folders) {
    for (const entry of await files.list(folder)) {
      if (++seen > MAX_ENTRIES) throw new Error(`the patterns reach more than ${MAX_ENTRIES} paths; narrow them`);

      const path = posix.join(folder, entry.name);
      if (takes(path, entry)) found.push(path);
      if (entry.type === 'folder' && enters(path)) folders.push(path);
    }
  }

  return found.sort();
}
