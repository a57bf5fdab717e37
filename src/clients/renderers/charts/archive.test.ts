import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { chartTree } from './archive.ts';

function entry(name, content = '', type = '0', size = content.length) {
  const blocks = Buffer.alloc(512 + Math.ceil(content.length / 512) * 512);

  blocks.write(name);
  blocks.write(size.toString(8), 124);
  blocks.write(type, 156);
  blocks.write(content, 512);
  return blocks;
}

const chartWith = (...entries) => gzipSync(Buffer.concat([entry('db/Chart.yaml'), ...entries]));

test("an archive's files are a tree below its top folder", async () => {
  const long = 'x'.repeat(120);
  const tree = await chartTree(
    chartWith(entry('db/a/', '', '5'), entry('', `db/a/${long}\0`, 'L'), entry('cut', 'hi')),
  );

  expect((await tree.list('')).map(({ name, type }) => `${type} ${name}`)).toEqual(['file Chart.yaml', 'folder a']);
  expect(String(await tree.read(`a/${long}`))).toBe('hi');
});

test.each([
  ['leads outside', chartWith(entry('db/../../file'))],
  ['neither a file nor a folder', chartWith(entry('db/link', '', '2'))],
  ['damaged', chartWith(entry('db/file', '', '0', 9999))],
  ['too long', chartWith(entry('', 'a/'.repeat(3000), 'L'), entry('cut'))],
  ['no Chart.yaml', gzipSync(entry('db/values.yaml'))],
  ['not a gzipped archive', Buffer.from('<html>')],
])('an archive is refused with "%s"', async (cause, archive) => {
  await expect(chartTree(archive)).rejects.toThrow(cause);
});
