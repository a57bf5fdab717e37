// Argo CD's `manifest-generate-paths`: the only files whose change makes an Application render again.

import { posix } from 'node:path';
import type { Source } from '../../api/application-source.ts';
import type { FileTree } from '../../domain/application/file-tree.ts';
import { matchesGlob } from '../../lang/glob.ts';

export const GENERATE_PATHS_ANNOTATION = 'argocd.argoproj.io/manifest-generate-paths';

const MAX_MATCHES = 10_000;

/** Each path that the annotation names, with its content's id. */
export async function watchedContent(annotation: string, source: Source, files: FileTree): Promise<string[]> {
  const patterns = annotation
    .split(';')
    .map((pattern) => pattern.trim())
    .filter((pattern) => pattern !== '')
    .map((pattern) => posix.resolve('/', source.path ?? '', pattern));

  const content: string[] = [];

  for (const pattern of patterns) {
    for (const path of await expand(pattern, files)) content.push(`${path} ${(await files.entry(path))?.id ?? ''}`);
  }

  return content;
}

async function expand(pattern: string, files: FileTree): Promise<string[]> {
  let paths = [''];

  for (const part of pattern.split('/').filter((name) => name !== '')) {
    const matches: string[] = [];

    for (const folder of paths) {
      const entries = (await files.list(folder)).filter(({ name }) => matchesGlob(part, name));
      matches.push(...entries.map(({ name }) => posix.join(folder, name)));
    }

    if (matches.length > MAX_MATCHES) {
      throw new Error(`${GENERATE_PATHS_ANNOTATION} matches more than ${MAX_MATCHES} paths`);
    }
    paths = matches;
  }

  return paths;
}
