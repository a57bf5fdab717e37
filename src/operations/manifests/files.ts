// Finds and reads what `-f` names: files, folders and standard input.

import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { messageOf } from '../../base/errors.ts';
import { accept, refuse, type Result } from '../../base/result.ts';

export interface InputOptions {
  /** Also reads the folders within a folder. */
  recursive?: boolean | undefined;
  /** What `-` stands for. Default: standard input. */
  stdin?: AsyncIterable<Uint8Array> & { isTTY?: boolean };
}

export interface Input {
  file: string;
  /** The user named only its folder, so it may be something else than a manifest. */
  inFolder: boolean;
  bytes: Result<Buffer>;
}

const MAX_MIB = 32;
const MANIFEST_FILE = /\.(ya?ml|json)$/i;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such file or folder',
  EACCES: 'you have no permission to read it',
};

/** In the order given, and by name within a folder. A file that is named twice is read once. */
export async function readInputs(paths: string[], { recursive = false, stdin }: InputOptions): Promise<Input[]> {
  const inputs = new Map<string, Input>();

  for (const path of new Set(paths)) {
    const found = path === '-' ? [await readStdin(stdin ?? process.stdin)] : await readPath(path, recursive);
    for (const input of found) inputs.set(resolve(input.file), input);
  }

  return [...inputs.values()];
}

async function readStdin(stdin: NonNullable<InputOptions['stdin']>): Promise<Input> {
  const bytes = stdin.isTTY ? refuse('it is a terminal; pipe manifests in, or name a file') : await readAll(stdin);
  return { file: '<stdin>', inFolder: false, bytes };
}

async function readPath(path: string, recursive: boolean): Promise<Input[]> {
  const failed = (problem: string): Input[] => [{ file: path, inFolder: false, bytes: refuse(problem) }];
  if (/^https?:\/\//.test(path)) return failed('URLs are not fetched; download it, or pipe it to "-f -"');

  try {
    const inFolder = (await stat(path)).isDirectory();
    const files = inFolder ? await filesIn(path, recursive) : [path];

    if (files.length === 0) {
      return failed(`this folder has no .yaml, .yml or .json file${recursive ? '' : '; -R reads the folders in it'}`);
    }

    const inputs: Input[] = [];
    for (const file of files) inputs.push({ file, inFolder, bytes: await readAll(createReadStream(file)) });

    return inputs;
  } catch (error) {
    return failed(causeOf(error));
  }
}

/** Hidden names are tools' and editors' own, such as `.github`. Links to folders are not followed, as in kubectl. */
async function filesIn(folder: string, recursive: boolean): Promise<string[]> {
  const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !name.startsWith('.'));
  const files: string[] = [];

  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);

    if (entry.isDirectory() && recursive) files.push(...(await filesIn(path, true)));
    if ((entry.isFile() || entry.isSymbolicLink()) && MANIFEST_FILE.test(entry.name)) files.push(path);
  }

  return files;
}

async function readAll(stream: AsyncIterable<Uint8Array>): Promise<Result<Buffer>> {
  const chunks: Uint8Array[] = [];
  let size = 0;

  try {
    for await (const chunk of stream) {
      size += chunk.length;
      if (size > MAX_MIB * 1024 * 1024) return refuse(`it is larger than the limit of ${MAX_MIB} MiB; split it`);

      chunks.push(chunk);
    }
  } catch (error) {
    return refuse(causeOf(error));
  }

  return accept(Buffer.concat(chunks));
}

function causeOf(error: unknown): string {
  const code = error instanceof Error && 'code' in error ? String(error.code) : '';
  return CAUSES[code] ?? messageOf(error);
}
