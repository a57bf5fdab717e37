// The files of a commit and its submodules, read from mirrors with no checkout.

import { posix } from 'node:path';
import { messageOf } from '../../base/errors.ts';
import type { FileTree, TreeEntry } from '../../domain/application/file-tree.ts';
import type { Folder, GitEntry, ObjectStore } from './objects.ts';
import { writeOut } from './write-out.ts';

export interface Checkout {
  store: ObjectStore;
  /** The id of the commit's tree. */
  root: string;
  /** `url` is as .gitmodules spells it. */
  submodule(url: string, commit: string): Promise<Checkout>;
}

interface Place {
  entry: GitEntry;
  /** The commit that holds the entry, and the entry's path in that. */
  checkout: Checkout;
  path: string;
}

export class CommitTree implements FileTree {
  readonly #root: Place;
  readonly #submodules = new Map<string, Promise<Place>>();

  constructor(checkout: Checkout) {
    this.#root = rootOf(checkout);
  }

  async entry(path: string): Promise<TreeEntry | undefined> {
    return (await this.#find(path))?.entry;
  }

  async list(path: string): Promise<TreeEntry[]> {
    const place = await this.#find(path);
    if (place?.entry.type !== 'folder') return [];

    const { folder } = await this.#enter(place, path);
    return [...folder.values()];
  }

  async read(path: string): Promise<Buffer> {
    const place = await this.#find(path);
    if (!place || place.entry.type === 'folder') throw new Error(`${path} is not a file`);

    return place.checkout.store.file(place.entry.id).catch((error: unknown) => {
      throw new Error(`${path}: ${messageOf(error)}`);
    });
  }

  writeOut(paths: string[], folder: string): Promise<void> {
    return writeOut(this, paths, folder);
  }

  async #find(path: string): Promise<Place | undefined> {
    let place = this.#root;
    let walked = '';

    for (const name of path === '' ? [] : path.split('/')) {
      if (place.entry.type !== 'folder') return undefined;

      const { inside, folder } = await this.#enter(place, walked);
      const entry = folder.get(name);
      if (!entry) return undefined;

      place = { entry, checkout: inside.checkout, path: posix.join(inside.path, name) };
      walked = posix.join(walked, name);
    }

    return place;
  }

  /** A submodule is fetched only when something looks into it. */
  async #enter(place: Place, path: string): Promise<{ inside: Place; folder: Folder }> {
    if (place.entry.isSubmodule && !this.#submodules.has(path)) {
      const opened = openSubmodule(place).catch((error: unknown) => {
        throw new Error(`submodule ${path}: ${messageOf(error)}`);
      });

      this.#submodules.set(path, opened);
    }

    const inside = await (this.#submodules.get(path) ?? place);
    return { inside, folder: await inside.checkout.store.folder(inside.entry.id) };
  }
}

function rootOf(checkout: Checkout): Place {
  return { entry: { name: '', type: 'folder', id: checkout.root, isSubmodule: false }, checkout, path: '' };
}

async function openSubmodule({ entry, checkout, path }: Place): Promise<Place> {
  const list = (await checkout.store.folder(checkout.root)).get('.gitmodules');
  const text = list?.type === 'file' ? (await checkout.store.file(list.id)).toString() : '';

  const section = text.split(/^[ \t]*\[/m).find((candidate) => setting(candidate, 'path') === path);
  const url = section === undefined ? undefined : setting(section, 'url');
  if (url === undefined) throw new Error('.gitmodules gives it no url');

  return rootOf(await checkout.submodule(url, entry.id));
}

function setting(section: string, key: string): string | undefined {
  const value = new RegExp(String.raw`^[ \t]*${key}[ \t]*=[ \t]*(?:"([^"\n]*)"|([^#;\n]*))`, 'im').exec(section);
  return value?.[1] ?? value?.[2]?.trim();
}
