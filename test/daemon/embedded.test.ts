// What `okrad --embedded` refuses before it starts a server. The rest is in test/slow.

import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/binaries.ts';
import { supervisor } from '../support/servers.ts';

test.each([
  ['notes.txt', 'mine', 'it holds notes.txt and no okra.json; name a new or empty folder'],
  ['okra.json', '{"format":2}', 'it has format 2 and this okrad reads 1; upgrade okrad'],
  ['okra.json', '{"form', 'its okra.json is damaged'],
])('a folder with %s of %j is refused, and left as it was', async (name, content, cause) => {
  const folder = supervisor().folder('embedded');
  writeFileSync(join(folder, name), content);

  const { status, stderr } = await run('okrad', ['--embedded', folder, '--metrics-addr=0']);

  expect({ status, files: readdirSync(folder) }).toEqual({ status: 1, files: [name] });
  expect(stderr).toContain(`cannot use ${folder} for --embedded: ${cause}`);
});

test('a file is no folder', async () => {
  const file = join(supervisor().folder('embedded'), 'cell.yaml');
  writeFileSync(file, '');

  const stderr = `okrad: cannot use ${file} for --embedded: it is a file, or lies under one; name a new or empty folder\n`;
  expect(await run('okrad', ['--embedded', file, '--metrics-addr=0'])).toMatchObject({ status: 1, stderr });
});

test.each([[['--embedded=']], [['--embedded=somewhere', '--context=other']]])('%j is wrong usage', async (flags) => {
  expect(await run('okrad', flags)).toMatchObject({ status: 2, stderr: expect.stringContaining('--embedded') });
});
