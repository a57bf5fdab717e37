// The folder of an embedded cluster: who may use it, which format it has, and writes that a crash cannot tear.

import { once } from 'node:events';
import { chmod, mkdir, open, readdir, readFile, rename, stat } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { parseJson } from '../../../lang/json.ts';
import type { Supervisor } from '../supervisor.ts';

const FORMAT = 1;
const MANIFEST = 'okra.json';
const UNFINISHED = '.unfinished';

/** A new volume has this in it, and is still as good as empty. */
const HARMLESS = ['lost+found', MANIFEST + UNFINISHED];

const manifest = z.object({ format: z.int(), port: z.int().min(1).max(65_535).optional() });

export interface Directory {
  path: string;
  /** The API server's port at the last start. */
  port: number | undefined;
}

/** Creates it if need be, and keeps other processes out until `supervisor` stops. */
export async function openDirectory(supervisor: Supervisor, given: string): Promise<Directory> {
  const path = resolve(given);

  try {
    await mkdir(path, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
      const isFile = hasCode(error, 'EEXIST') || hasCode(error, 'ENOTDIR');
      throw isFile ? new Error('it is a file, or lies under one; name a new or empty folder') : error;
    });
    await lock(supervisor, path);

    const port = await readManifest(path);
    await chmod(path, 0o700);
    return { path, port };
  } catch (error) {
    throw new Error(`cannot use ${path} for --embedded`, { cause: error });
  }
}

export function rememberPort({ path }: Pick<Directory, 'path'>, port: number | undefined): Promise<void> {
  return writeWhole(join(path, MANIFEST), `${JSON.stringify({ format: FORMAT, port })}\n`);
}

/** Only this user can read it. */
export async function writeWhole(path: string, content: string): Promise<void> {
  const file = await open(path + UNFINISHED, 'w', 0o600);

  try {
    await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }

  await rename(path + UNFINISHED, path);
}

async function readManifest(path: string): Promise<number | undefined> {
  const names = await readdir(path);

  if (!names.includes(MANIFEST)) {
    const other = names.find((name) => !HARMLESS.includes(name));
    if (other !== undefined) throw new Error(`it holds ${other} and no ${MANIFEST}; name a new or empty folder`);

    await rememberPort({ path }, undefined);
    return undefined;
  }

  const { data } = manifest.safeParse(parseJson(await readFile(join(path, MANIFEST), 'utf8')));
  if (data === undefined) throw new Error(`its ${MANIFEST} is damaged; restore it from a backup`);
  if (data.format !== FORMAT) {
    throw new Error(`it has format ${data.format} and this okrad reads ${FORMAT}; upgrade okrad`);
  }

  return data.port;
}

/** The kernel frees an abstract socket's name however its process ends, so a restart never waits for a stale lock. */
async function lock(supervisor: Supervisor, path: string): Promise<void> {
  const { dev, ino } = await stat(path, { bigint: true });
  const server = createServer((socket) => socket.destroy()).unref();

  try {
    await once(server.listen(`\0okra-embedded-${dev}-${ino}`), 'listening');
  } catch (error) {
    throw hasCode(error, 'EADDRINUSE') ? new Error('another okrad is using it; stop that one first') : error;
  }

  supervisor.defer(() => server.close());
}

function hasCode(error: unknown, code: string): boolean {
  return error instanceof Error && 'code' in error && error.code === code;
}
