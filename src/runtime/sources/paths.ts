// Follows a path through a repository's symbolic links, and never out of it.

import type { FileTree, TreeEntry } from '../../domain/application/file-tree.ts';

const MAX_LINKS = 40;
const MAX_TARGET_LENGTH = 4096;

/** What `path` leads to, and its path with no link in it. Undefined if nothing is there. */
export async function follow(files: FileTree, path: string): Promise<{ path: string; entry: TreeEntry } | undefined> {
  const walked: string[] = [];
  const ahead = path.split('/');
  let links = 0;

  for (let name = ahead.shift(); name !== undefined; name = ahead.shift()) {
    if (name === '' || name === '.') continue;

    if (name === '..') {
      if (walked.pop() === undefined) throw leaves(path, links);
      continue;
    }

    const here = [...walked, name].join('/');
    const entry = await files.entry(here);
    if (!entry) return undefined;

    if (entry.type !== 'link') {
      walked.push(name);
      continue;
    }

    const target = (await files.read(here)).toString();

    links += 1;
    if (links > MAX_LINKS) throw new Error(`${path} leads through more than ${MAX_LINKS} symbolic links`);
    if (target.startsWith('/') || target.length > MAX_TARGET_LENGTH) throw leaves(path, links);

    ahead.unshift(...target.split('/'));
  }

  const entry = await files.entry(walked.join('/'));
  return entry && { path: walked.join('/'), entry };
}

/** The folder that a source's `path` names. */
export async function folderAt(files: FileTree, path: string): Promise<string> {
  if (path.startsWith('/')) throw new Error(`path ${path} is absolute; write it from the repository's root`);

  const found = await follow(files, path);
  if (!found) throw new Error(`path ${path} does not exist`);
  if (found.entry.type !== 'folder') throw new Error(`path ${path} is a file; name its folder`);

  return found.path;
}

function leaves(path: string, links: number): Error {
  return new Error(`${path} leads out of the repository${links > 0 ? ' through a symbolic link' : ''}`);
}
