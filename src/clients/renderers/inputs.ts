// The paths that a render depends on. Only these are written out, and each has been shown to stay in the repository.

import { createHash } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { FileTree, TreeEntry } from '../../domain/application/file-tree.ts';
import { parseYamlDocuments } from '../../lang/yaml.ts';

/** With no link in its path. */
export interface Found extends Omit<TreeEntry, 'name'> {
  path: string;
}

export const MAX_PATH_LENGTH = 4096;

const MAX_LINKS = 40;
const MAX_LOOKUPS = 200_000;
const MAX_NAME_BYTES = 255;
const MAX_YAML_MIB = 4;

export function keyOf(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/** Joins by spelling alone, as Go's programs do. */
export function pathFrom(folder: string, reference: string): string {
  const path = posix.join(folder, reference).replace(/\/$/, '');
  if (posix.isAbsolute(reference) || path === '..' || path.startsWith('../')) throw outside(reference);

  return path === '.' ? '' : path;
}

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** Puts `subject` before the message of a failure. */
export async function about<T>(subject: string, work: () => Promise<T> | T): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw new Error(subject, { cause });
  }
}

export class Inputs {
  readonly files: FileTree;
  readonly #ids = new Map<string, string>();
  /** `a/../b` can be opened only if `a` exists. */
  readonly #passedFolders = new Set<string>();
  #lookups = 0;

  constructor(files: FileTree) {
    this.files = files;
  }

  get key(): string {
    return keyOf([...this.#ids].sort(), [...this.#passedFolders].sort());
  }

  /** Follows links and `..` as the operating system would. The links become inputs, and what is found does not. */
  async find(path: string): Promise<Found | undefined> {
    if (path.length > MAX_PATH_LENGTH) return undefined;

    const ahead = path.split('/');
    const behind: string[] = [];
    let links = 0;
    let isMissing = false;
    let subject = path;

    for (let name = ahead.shift(); name !== undefined; name = ahead.shift()) {
      if (name === '' || name === '.') continue;

      if (name === '..') {
        if (behind.length === 0) throw outside(subject);

        const left = behind.join('/');
        if ((await this.#entry(left))?.type === 'folder') this.#passedFolders.add(left);
        else isMissing = true;

        behind.pop();
        continue;
      }

      const here = [...behind, name].join('/');
      const entry = await this.#entry(here);
      if (entry?.type !== 'link') {
        behind.push(name);
        continue;
      }

      const target = (await this.files.read(here)).toString();
      subject = `the link ${here}`;
      if (posix.isAbsolute(target)) throw outside(subject);
      if (target.length > MAX_PATH_LENGTH) throw new Error(`${subject} has too long a target`);
      if (++links > MAX_LINKS) throw new Error(`${subject} leads through more than ${MAX_LINKS} links`);

      this.#ids.set(here, `link ${entry.id}`);
      ahead.unshift(...target.split('/'));
    }

    const entry = isMissing ? undefined : await this.#entry(behind.join('/'));
    return entry && { path: behind.join('/'), type: entry.type, id: entry.id };
  }

  /** Makes it an input, with all that a folder holds or links to. */
  async use(path: string): Promise<Found | undefined> {
    const found = await this.find(path);
    if (!found || this.#ids.has(found.path)) return found;

    this.#ids.set(found.path, found.id);
    if (found.type === 'folder') await this.#useLinksIn(found.path);

    return found;
  }

  async useFile(path: string): Promise<Found | undefined> {
    return (await this.find(path))?.type === 'file' ? this.use(path) : undefined;
  }

  /** The documents of a YAML file, which becomes an input. Undefined if there is no such file. */
  async readYaml(path: string): Promise<unknown[] | undefined> {
    const found = await this.useFile(path);
    if (!found) return undefined;

    const content = await this.files.read(found.path);
    if (content.length > MAX_YAML_MIB * 2 ** 20) throw new Error(`${path} is larger than ${MAX_YAML_MIB} MiB`);

    const documents = parseYamlDocuments(content.toString());
    if (!documents.ok) throw new Error(`${path}: ${documents.problem}`);

    return documents.value;
  }

  async writeOut(folder: string): Promise<void> {
    const isCovered = (path: string): boolean =>
      path !== '' && (this.#ids.has(folderOf(path)) || isCovered(folderOf(path)));

    await this.files.writeOut(
      [...this.#ids.keys()].filter((path) => !isCovered(path)),
      folder,
    );

    for (const path of this.#passedFolders) await mkdir(join(folder, path), { recursive: true });
  }

  /** What is looked up may be any text, such as an inline patch. */
  async #entry(path: string): Promise<TreeEntry | undefined> {
    await this.#countLookup();

    const isPossible = path.split('/').every((name) => Buffer.byteLength(name) <= MAX_NAME_BYTES);
    return isPossible && !path.includes('\0') ? this.files.entry(path) : undefined;
  }

  /** A tree answers from memory, so a long walk would otherwise keep the event loop to itself. */
  async #countLookup(): Promise<void> {
    if (++this.#lookups > MAX_LOOKUPS) throw new Error(`its references take more than ${MAX_LOOKUPS} steps to follow`);
    if (this.#lookups % 1000 === 0) await setImmediate();
  }

  async #useLinksIn(folder: string): Promise<void> {
    await this.#countLookup();

    for (const { name, type } of await this.files.list(folder)) {
      if (type === 'link') await this.use(posix.join(folder, name));
      if (type === 'folder') await this.#useLinksIn(posix.join(folder, name));
    }
  }
}

function outside(subject: string): Error {
  return new Error(`${subject} leads outside the repository`);
}
