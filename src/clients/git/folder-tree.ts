// The files of a working copy on this machine, committed or not.

import { randomUUID } from 'node:crypto';
import type { Stats } from 'node:fs';
import { lstat, readdir, readFile, readlink } from 'node:fs/promises';
import { join, posix } from 'node:path';
import type { FileTree, TreeEntry } from '../../domain/application/file-tree.ts';
import { MAX_FILE_BYTES } from './object-reader.ts';
import { writeOut } from './write-out.ts';

export class FolderTree implements FileTree {
  readonly #root: string;
  /** Files may change at any time, so no two trees share an id. */
  readonly #look = randomUUID();

  /** `root` must be a real path. */
  constructor(root: string) {
    this.#root = root;
  }

  async entry(path: string): Promise<TreeEntry | undefined> {
    const stats = await this.#stats(path);
    return stats && this.#describe(path, stats);
  }

  async list(path: string): Promise<TreeEntry[]> {
    if (!(await this.#stats(path))?.isDirectory()) return [];

    const found = await readdir(join(this.#root, path), { withFileTypes: true });
    return found.flatMap((each) =>
      each.name === '.git' ? [] : (this.#describe(posix.join(path, each.name), each) ?? []),
    );
  }

  async read(path: string): Promise<Buffer> {
    const stats = await this.#stats(path);

    if (stats?.isSymbolicLink()) return readlink(join(this.#root, path), 'buffer');
    if (!stats?.isFile()) throw new Error(`${path} is not a file`);
    if (stats.size <= MAX_FILE_BYTES) return readFile(join(this.#root, path));

    throw new Error(`${path}: it is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`);
  }

  writeOut(paths: string[], folder: string): Promise<void> {
    return writeOut(this, paths, folder);
  }

  /** Looks at each part in turn, since the system would follow a link among them. */
  async #stats(path: string): Promise<Stats | undefined> {
    let walked = this.#root;
    let stats: Stats | undefined = await lstat(walked);

    for (const name of path === '' ? [] : path.split('/')) {
      if (!stats?.isDirectory() || name === '..' || name === '.git') return undefined;

      walked = join(walked, name);
      stats = await lstat(walked).catch((error: unknown) => {
        if (error instanceof Error && 'code' in error && error.code === 'ENOENT') return undefined;
        throw error;
      });
    }

    return stats;
  }

  #describe(path: string, kind: Pick<Stats, 'isFile' | 'isDirectory' | 'isSymbolicLink'>): TreeEntry | undefined {
    const identity = { name: posix.basename(path), id: `${this.#look}:${path}` };

    if (kind.isSymbolicLink()) return { ...identity, type: 'link' };
    if (kind.isDirectory()) return { ...identity, type: 'folder' };

    // Git holds no sockets, pipes or devices.
    return kind.isFile() ? { ...identity, type: 'file' } : undefined;
  }
}
