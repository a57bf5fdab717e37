// Puts a working copy in the place of one of an Application's repositories.

import { realpath } from 'node:fs/promises';
import { isAbsolute, posix, relative } from 'node:path';
import type { Source } from '../../api/application-source.ts';
import { FolderTree } from '../../clients/git/folder-tree.ts';
import type { FileTree } from '../../domain/application/file-tree.ts';

export interface WorkingCopy {
  files: FileTree;
  /** The source that `path` stands for. Others in its repository read `files` too. */
  source: Source;
  path: string;
}

export async function workingCopy(sources: Source[], folder: string, repoRoot: string): Promise<WorkingCopy> {
  const root = await real(repoRoot);
  const path = relative(root, await real(folder));
  if (path.split('/')[0] === '..' || isAbsolute(path)) throw new Error(`${folder} is not inside ${repoRoot}`);

  const inGit = sources.filter(({ chart }) => !chart);
  const withPath = inGit.filter((source) => source.path);
  const same = withPath.find((source) => posix.resolve('/', source.path ?? '') === `/${path}`);
  const source = same ?? [withPath, inGit].find(({ length }) => length === 1)?.[0];

  if (source) return { files: new FolderTree(root), source, path };
  if (inGit.length === 0) throw new Error('the Application has no Git source for a local folder to stand in for');

  throw new Error(`none of the Application's sources has the path ${path || '.'}`);
}

function real(folder: string): Promise<string> {
  return realpath(folder).catch(() => {
    throw new Error(`${folder} does not exist`);
  });
}
