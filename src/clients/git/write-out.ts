// Copies part of a tree to disk, for a program to read.

import { constants } from 'node:fs';
import { lstat, mkdir, symlink, writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import type { FileTree, TreeEntry } from '../../domain/application/file-tree.ts';

// A few small objects in Git can stand for billions of files.
const MAX_ENTRIES = 100_000;
const MAX_BYTES = 512 * 2 ** 20;

const REPLACE_NO_LINK = constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC | constants.O_NOFOLLOW;

export async function writeOut(tree: FileTree, paths: string[], folder: string): Promise<void> {
  const made = new Set(['', '.']);
  let bytes = 0;

  // Where names ignore case, a link may stand in a folder's place. Nothing is written through it.
  async function makeFolder(path: string): Promise<void> {
    if (made.has(path)) return;

    await makeFolder(posix.dirname(path));
    await mkdir(join(folder, path), { recursive: true });
    if (!(await lstat(join(folder, path))).isDirectory()) throw new Error(`${path} is both a folder and a link`);

    made.add(path);
  }

  await mkdir(folder, { recursive: true });

  for (const [path, type] of await gather(tree, paths)) {
    await makeFolder(type === 'folder' ? path : posix.dirname(path));
    if (type === 'folder') continue;

    const content = await tree.read(path);
    const target = join(folder, path);

    bytes += content.length;
    if (bytes > MAX_BYTES) {
      throw new Error(`the files to render are larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`);
    }

    if (type === 'file') await writeFile(target, content, { flag: REPLACE_NO_LINK });
    else if (!(await lstat(target).catch(() => undefined))) await symlink(content, target);
  }
}

async function gather(tree: FileTree, paths: string[]): Promise<Map<string, TreeEntry['type']>> {
  const found = new Map<string, TreeEntry['type']>();

  for (const path of paths) {
    const entry = await tree.entry(path);
    if (entry) found.set(path, entry.type);
  }

  // Iterating a map also visits what is added on the way.
  for (const [path, type] of found) {
    if (found.size > MAX_ENTRIES) throw new Error(`there are more files to render than the limit of ${MAX_ENTRIES}`);
    if (type !== 'folder') continue;

    for (const entry of await tree.list(path)) found.set(posix.join(path, entry.name), entry.type);
  }

  return found;
}
