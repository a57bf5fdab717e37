import { expect, test } from 'vitest';
import { linkTo } from '../support/git.ts';
import { jobFor, objectsFrom, problemOf, renderers } from './rendering.ts';

function render(main, jsonnet = {}, files = {}) {
  const job = jobFor({ 'app/main.jsonnet': main, ...files }, { directory: { jsonnet } }, { path: 'app/main.jsonnet' });
  return objectsFrom(renderers.jsonnet, job);
}

test('variables and arguments are text or code, and an array gives several objects', async () => {
  const pair = (prefix) => [
    { name: `${prefix}Text`, value: '1 + 1 é' },
    { name: `${prefix}Code`, value: "1 + import 'one.libsonnet'", code: true },
  ];

  const main = `function(tlaText, tlaCode) [
    { text: tlaText, code: tlaCode },
    { text: std.extVar('extText'), code: std.extVar('extCode') },
  ]`;

  const jsonnet = { tlas: pair('tla'), extVars: pair('ext'), libs: ['lib'] };
  const expected = { text: '1 + 1 é', code: 2 };

  expect(await render(main, jsonnet, { 'lib/one.libsonnet': '1' })).toEqual([expected, expected]);
});

test("an import is sought beside its file, then in the libraries from the last, then in the source's folder", async () => {
  const files = {
    'first/a': '"first"',
    'first/b': '"first"',
    'first/c': '"first"',
    'last/b': '"last"',
    'last/c': '"last"',
    'app/a': '"app"',
    'app/d': '"app"',
    'app/sub/c': '"beside"',
    'app/sub/all': `{ a: import 'a', b: import 'b', c: import 'c', d: import 'd' }`,
  };

  expect(await render(`import 'sub/all'`, { libs: ['first', '/last'] }, files)).toEqual([
    { a: 'first', b: 'last', c: 'beside', d: 'app' },
  ]);
});

test('imports are found however they are spelled, and through a linked folder', async () => {
  const main = `{
    // import "absent"
    a: importstr/* comment */"\\u0061.txt",
    b: import # comment
      @'it''s',
    c: import '../vendor/lib/c',
  }`;
  const files = { 'app/a.txt': 'text', "app/it's": '1', 'vendor/lib': linkTo('real/lib'), 'vendor/real/lib/c': '2' };

  expect(await render(main, {}, files)).toEqual([{ a: 'text', b: 1, c: 2 }]);
});

test.each([
  [`error 'no replicas'`, {}, /^app\/main.jsonnet: jsonnet: .*no replicas/],
  [`import 'absent'`, {}, /absent/],
  [`importstr /* */ "\\/file"`, {}, 'app/main.jsonnet: /file leads outside the repository'],
  ['{}', { libs: ['../lib'] }, /^directory.jsonnet.libs: .* leads outside/],
  ['{}', { tlas: [{ name: 'a', value: 'importstr "../file"', code: true }] }, /tlas "a": ..\/file leads outside/],
  ['{}', { extVars: [{ name: 'a=b', value: '' }] }, 'a name must not be empty or contain "="'],
  ['import/*'.repeat(50_000), {}, 'too many imports within comments'],
])('bad input %# is refused with its cause', async (main, jsonnet, cause) => {
  expect(await problemOf(render(main, jsonnet))).toMatch(cause);
});
