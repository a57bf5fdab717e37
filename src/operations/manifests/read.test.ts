import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, onTestFinished, test } from 'vitest';
import { describeFinding } from './manifest.ts';
import { readManifests } from './read.ts';

const read = (content) => readManifests(['-'], { stdin: Readable.from([Buffer.from(content)]) });

const OBJECT = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'café' }, data: { a: 'x}"\ny\n' } };
const CLEAN = 'apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: café\ndata:\n  a: |\n    x}"\n    y\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('the same object', () => {
  test.each([
    ['CRLF', CLEAN.replaceAll('\n', '\r\n'), 4],
    ['CR', CLEAN.replaceAll('\n', '\r'), 4],
    ['a byte order mark', `\uFEFF${CLEAN}`, 4],
    ['a mark in the middle', `# first file\n---\n\uFEFF${CLEAN}`, 6],
    ['UTF-16', utf16(`\uFEFF${CLEAN}`), 4],
    ['big-endian UTF-16', utf16(`\uFEFF${CLEAN}`).swap16(), 4],
    ['UTF-16 with no mark', utf16(CLEAN), 4],
    ['comments and empty documents', `# a\n---\n--- # b\n\n---\n${CLEAN}---\n# c\n---`, 9],
    ['a directive and an end marker', `%YAML 1.1\n---\n${CLEAN}...\n`, 6],
    ['JSON with tabs', JSON.stringify(OBJECT, null, '\t'), 5],
    ['a List', JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [OBJECT] }, null, 2), 9],
  ])('is read from %s, with the line of its name', async (_form, content, line) => {
    const { manifests, findings } = await read(content);

    expect(findings).toEqual([]);
    expect(manifests.map(({ object }) => object)).toEqual([OBJECT]);
    expect(manifests[0].placeOf(['metadata', 'name'])).toMatchObject({ file: '<stdin>', line });
  });

  test.each(['', '\n', '\n---\n'])('is read three times from JSON objects joined by %j', async (joint) => {
    const { manifests } = await read(Array(3).fill(JSON.stringify(OBJECT)).join(joint));

    expect(manifests.map(({ object }) => object)).toEqual([OBJECT, OBJECT, OBJECT]);
  });
});

test.each([
  ['a tab', CLEAN.replace('  name', '\tname'), /^<stdin>:4:\d: error: a tab indents/],
  ['a repeated key', `${CLEAN}  a: z\n`, /^<stdin>:9:3: error: data.a: is also on line 6/],
  ['a missing separator', CLEAN + CLEAN, /^<stdin>:9:1: .*put a "---" line between objects$/],
  ['Latin-1', Buffer.from(CLEAN, 'latin1'), /^<stdin>:4:12: .*save the file as UTF-8/],
  ['no-break spaces', CLEAN.replace('  name', '\u00A0\u00A0name'), /^<stdin>:4:1: .*no-break space/],
  ['a merge conflict', CLEAN.replace('data:\n  a', '<<<<<<< HEAD\ndata:\n  a'), /merge conflict/],
  ['a Helm template', `{{- if .Values.on }}\n${CLEAN}{{- end }}\n`, /Helm template/],
  ['an unclosed quote', 'kind: "Cell\n', /^<stdin>:1:1: error: not valid YAML or JSON: .*double quoted/],
  ['a comment in JSON', `// saved\n${JSON.stringify(OBJECT, null, 2)}`, /JSON has no comments/],
  ['a bare list', JSON.stringify([OBJECT]), /bare list/],
  ['no kind', CLEAN.replace('kind', 'Kind'), /has no kind$/],
  ['nothing', '# helm failed\n', /there is no object in it/],
])('%s is named as the cause', async (_mistake, content, message) => {
  expect((await read(content)).findings.map(describeFinding)).toEqual([expect.stringMatching(message)]);
});

test('a mistake in one document hides no other', async () => {
  const { manifests, findings } = await read(`${CLEAN}---\na: 1\n b: 2\n---\n${CLEAN}`);

  expect(findings).toMatchObject([{ line: 11, column: 3 }]);
  expect(manifests.map(({ placeOf }) => placeOf([]).line)).toEqual([1, 13]);
});

test('a field is found through aliases and merges, and a missing one at its nearest ancestor', async () => {
  const [{ placeOf, bareText }] = (await read('apiVersion: v1\nkind: A\na: &a {v: 1.10}\nb:\n  - <<: *a\n')).manifests;

  expect(placeOf(['b', 0, 'v'])).toMatchObject({ line: 3, column: 8 });
  expect(placeOf(['b', 0, 'absent', 'deeper'])).toMatchObject({ line: 5, column: 5 });
  expect(bareText(['b', 0, 'v'])).toBe('1.10');
});

describe('folders', () => {
  function folderOf(files) {
    const root = mkdtempSync(join(tmpdir(), 'okra-manifests-'));
    onTestFinished(() => rmSync(root, { recursive: true }));

    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), content);
    }
    return root;
  }

  test('manifests are read by name and once each, and those below only when asked', async () => {
    const root = folderOf({ 'b.YML': CLEAN, 'a.yaml': CLEAN, 'x.md': '#', 'c/d.yaml': CLEAN, '.github/e.yaml': CLEAN });
    const filesOf = async (options) =>
      (await readManifests([root, join(root, 'a.yaml')], options)).files.map((file) => relative(root, file));

    expect(await filesOf({})).toEqual(['a.yaml', 'b.YML']);
    expect(await filesOf({ recursive: true })).toEqual(['a.yaml', 'b.YML', 'c/d.yaml']);
  });

  test('a file that is no manifest is skipped in a folder, and an error when it is named', async () => {
    const root = folderOf({ 'values.yaml': 'replicas: 2\n' });

    expect((await readManifests([root])).findings).toMatchObject([{ severity: 'warning' }]);
    expect((await readManifests([join(root, 'values.yaml')])).findings).toMatchObject([{ severity: 'error' }]);
  });

  test('a kustomization is skipped, with a warning if it would have changed the objects', async () => {
    const root = folderOf({ 'a/kustomization.yaml': 'resources: []\n', 'b/kustomization.yaml': 'namespace: b\n' });
    const { manifests, findings, overlays } = await readManifests([root], { recursive: true });

    expect(manifests).toEqual([]);
    expect(findings.map(({ severity }) => severity)).toEqual(['note', 'warning']);
    expect(overlays).toMatchObject([{ file: join(root, 'b/kustomization.yaml') }]);
  });

  test('a path with nothing to read says so', async () => {
    const root = folderOf({ 'a/b.yaml': CLEAN });
    const { findings } = await readManifests([root, join(root, 'absent.yaml')]);

    expect(findings.map(({ message }) => message)).toEqual([
      expect.stringContaining('-R reads the folders in it'),
      'there is no such file or folder',
    ]);
  });
});
