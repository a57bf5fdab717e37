// Helm opens any file or URL that a chart's values.schema.json refers to, so such a schema must not reach it.

import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { unpack } from '../charts/archive.ts';
import { about } from '../inputs.ts';

const SCHEMA = 'values.schema.json';
const REFERENCE_KEYS = new Set(['$ref', '$dynamicRef', '$recursiveRef', '$schema']);
const BUILT_IN = /^https?:\/\/json-schema\.org\/(draft-0[467]\/|draft\/(2019-09|2020-12)\/)?schema#?$/;
const MAX_CHARTS = 1000;
const MAX_UNPACKED_MIB = 200;

interface Tally {
  charts: number;
  unpackedBytes: number;
}

/** Checks the chart in `folder`, and all that it holds. */
export async function checkSchemas(folder: string, tally: Tally = { charts: 0, unpackedBytes: 0 }): Promise<void> {
  count(tally);

  const schema = await readFile(join(folder, SCHEMA)).catch(() => undefined);
  if (schema) await checkSchema(join(folder, SCHEMA), schema);

  for (const name of await readdir(join(folder, 'charts')).catch(() => [])) {
    const path = join(folder, 'charts', name);
    const archive = name.endsWith('.tgz') ? await readFile(path).catch(() => undefined) : undefined;

    await (archive ? checkArchive(path, archive, tally) : checkSchemas(path, tally));
  }
}

async function checkArchive(path: string, archive: Buffer, tally: Tally): Promise<void> {
  count(tally);

  for (const { name, content } of await about(path, () => unpack(archive))) {
    const parts = name.split(/[/\\]/);

    tally.unpackedBytes += content.length;
    if (tally.unpackedBytes > MAX_UNPACKED_MIB * 2 ** 20) {
      throw new Error(`the charts that it holds unpack to more than ${MAX_UNPACKED_MIB} MiB`);
    }

    if (parts.includes(SCHEMA)) await checkSchema(`${path}/${name}`, content);
    else if (parts.includes('charts') && parts.some((part) => part.endsWith('.tgz'))) {
      await checkArchive(`${path}/${name}`, content, tally);
    }
  }
}

function count(tally: Tally): void {
  if (++tally.charts > MAX_CHARTS) throw new Error(`the chart holds more than ${MAX_CHARTS} others`);
}

async function checkSchema(path: string, content: Buffer): Promise<void> {
  const inspect = (key: string, value: unknown): undefined => {
    if (!REFERENCE_KEYS.has(key) || typeof value !== 'string') return;
    if (value.startsWith('#') || BUILT_IN.test(value)) return;

    throw new Error(`it refers to ${value}, which okra does not let Helm open; turn on skipSchemaValidation`);
  };

  await about(path, (): unknown => JSON.parse(content.toString().trim() || '{}', inspect));
}
