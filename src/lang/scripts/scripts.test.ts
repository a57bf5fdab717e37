import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { parseYamlDocuments } from '../yaml.ts';
import { Scripts } from './scripts.ts';

const ENDLESS = 'while true do pcall(function() while true do end end) end';

const scripts = new Scripts({ scriptMs: 20_000 });
afterAll(() => scripts.close());

const value = (expected) => ({ ok: true, value: expected });
const problem = (pattern) => ({ ok: false, problem: expect.stringMatching(pattern) });
const transient = (pattern) => ({ ...problem(pattern), transient: true });

function ownScripts(times) {
  const own = new Scripts(times);
  onTestFinished(() => own.close());
  return own;
}

describe('Lua', () => {
  test('is given JSON data as tables, and gives it back', async () => {
    const object = {
      text: 'é😀'.repeat(2000),
      numbers: [1, -2.5, 2 ** 40],
      nested: { yes: true, no: false, none: {} },
    };

    expect(await scripts.lua('return obj', object)).toEqual(value(object));
    expect(await scripts.lua('return { #obj.list, obj.gone == nil }', { list: [1, null, 3], gone: null })).toEqual(
      value([2, true]),
    );
    expect(await scripts.lua('local unused = 1', {})).toEqual(value(null));
  });

  test.each([
    ['return table.getn({ 4, 5 }) + table.maxn({ [7] = 1 })', 9],
    ['return (select(2, unpack({ 4, 5 })))', 5],
    ['return tostring(6 / 2) .. " of " .. obj.replicas', '3 of 4'],
    ['return "a\\.b\\\\c\\n"', 'a.b\\c\n'],
    ['return require("os").date("!%Y-%m-%d", 86400)', '1970-01-02'],
  ])('runs %s as Lua 5.1 does', async (script, expected) => {
    expect(await scripts.lua(script, { replicas: 4 })).toEqual(value(expected));
  });

  test.each([
    ['return string.upper("a")', 'A', 'string.upper'],
    ['return ("a"):upper()', 'A', 'string.upper'],
    ['return math.pow(2, 3)', 8, 'math.pow'],
  ])('runs %s only with open libraries', async (script, expected, name) => {
    expect(await scripts.lua(script, {}, { openLibs: true })).toEqual(value(expected));
    expect(await scripts.lua(script, {})).toEqual(problem(`^line 1: ${name} needs useOpenLibs$`));
  });

  test('has no files, environment or loader, even with open libraries', async () => {
    const names = 'io package debug load loadfile dofile os.getenv os.execute os.remove os.exit string.dump'.split(' ');
    const script = `return { ${names.map((name) => `type(${name})`).join(', ')} }`;

    expect(await scripts.lua(script, {}, { openLibs: true })).toEqual(value(names.map(() => 'nil')));
    expect(await scripts.lua('require("io")', {}, { openLibs: true })).toEqual(problem('there is no module io'));
  });

  test('keeps nothing from one run for the next', async () => {
    await scripts.lua('left = 1; table.insert = nil', {});

    expect(await scripts.lua('return { type(left), type(table.insert) }', {})).toEqual(value(['nil', 'function']));
  });

  test.each([
    ['local a = 1\nreturn a +', '^line 2: unexpected symbol'],
    ['\n\nreturn obj.status.phase', "^line 3: attempt to index a nil value \\(field 'status'\\)$"],
    ['error({})', 'an error that is not text'],
    ['local loop = {}; loop.again = loop; return loop', 'contains itself'],
    ['local t = {}; for i = 1, 40 do t = { t, t } end; return t', 'too large'],
  ])('says what is wrong with %j', async (script, pattern) => {
    expect(await scripts.lua(script, {})).toEqual(problem(pattern));
  });
});

describe('jq', () => {
  const secret = { data: { password: 'hunter2' }, items: [{ name: 'a' }, { name: 'b' }] };

  test.each([
    ['.items[] | select(.name | test("^b")) # the second', [['items', 1]]],
    ['.data["password"], .absent', [['data', 'password'], ['absent']]],
    ['.items[] | select(.name == "c")', []],
    ['.[env, $ENV | keys[]]', []],
  ])('finds the paths of %s', async (expression, paths) => {
    expect(await scripts.jqPaths(expression, secret)).toEqual(value(paths));
  });

  test.each([
    ['.items[', '^syntax error'],
    ['-f', '^f/0 is not defined$'],
    ['.items[0], .absent[]', 'Cannot iterate over null$'],
    ['.items[0:1]', 'must select fields or items'],
  ])('says what is wrong with %s', async (expression, pattern) => {
    expect(await scripts.jqPaths(expression, secret)).toEqual(problem(pattern));
  });

  test.each(['.data.password[]', '.data.password + 1', '.data | tojson', 'error(.data)', '.data | halt_error'])(
    'keeps the data out of the error of %s',
    async (expression) => {
      const result = await scripts.jqPaths(expression, secret);

      expect(result).toEqual(problem('^it fails on this object'));
      expect(result.problem).not.toContain('hunter');
    },
  );

  test('takes a large object, and any number of long expressions up to the limit', async () => {
    expect(await scripts.jqPaths('.text', { text: 'é'.repeat(500_000) })).toEqual(value([['text']]));

    const longest = '.a'.padEnd(8192);
    for (let run = 0; run < 12; run++) expect(await scripts.jqPaths(longest, {})).toEqual(value([['a']]));
    expect(await scripts.jqPaths(`${longest} `, {})).toEqual(problem('limit of 8 KiB'));
  });
});

test.each([
  ['short', 'a: yes\n---\nb: 0644'],
  ['long', 'a: yes\n---\n'.repeat(5000)],
  ['aliased', 'a: &list [1]\nb: *list'],
  ['broken', `${'# padding\n'.repeat(5000)}a: [`],
])('%s YAML is read as on the main thread', async (_, text) => {
  expect(await scripts.parseYaml(text)).toEqual(parseYamlDocuments(text));
});

test('a script that takes too much memory fails alone', async () => {
  const results = await Promise.all([
    scripts.lua('local text = "x"; while true do text = text .. text end', {}),
    scripts.jqPaths('.["x" * 100000000]', {}),
    scripts.lua('return 1', {}),
  ]);

  expect(results).toEqual([transient('more memory'), transient('more memory'), value(1)]);
});

test('a script that keeps overrunning goes last, and is then refused without a run', async () => {
  const own = ownScripts({ scriptMs: 500 });
  const script = `if obj.endless then ${ENDLESS} end return 1`;
  const order = [];
  const noted = (name, result) => result.finally(() => order.push(name));

  const bad = Array.from({ length: 200 }, () => noted('bad', own.lua(script, { endless: true })));
  const good = Array.from({ length: 3 }, () => noted('good', own.parseYaml('a: "*"')));

  expect(await Promise.all(good)).toEqual(good.map(() => value([{ a: '*' }])));
  expect(await Promise.all(bad)).toEqual(bad.map(() => transient('^it ran for more than 0.5 s$')));
  expect(order.slice(0, 5)).toEqual(['bad', 'good', 'good', 'good', 'bad']);
  expect(await own.lua(script, { endless: false })).toEqual(transient('ran for more than'));
});

test('closing refuses what is running, waiting and yet to come', async () => {
  const own = ownScripts({ scriptMs: 60_000 });
  await own.lua('return 1', {});

  const early = [own.lua(ENDLESS, {}), own.jqPaths('.a', {})];
  await new Promise(setImmediate);
  await own.close();

  for (const result of [...early, own.lua('return 1', {})]) expect(await result).toEqual(transient('shutting down'));
});

test('the thread starts on first use, stops when idle, and starts again', async () => {
  const threads = [];
  const note = (thread) => threads.push(thread);
  process.on('worker', note);
  onTestFinished(() => void process.off('worker', note));

  const own = ownScripts({ idleMs: 1 });
  await own.parseYaml('short: text');
  await new Promise(setImmediate);
  expect(threads).toHaveLength(0);

  await own.parseYaml('a: "*"');
  await expect.poll(() => threads.map(({ threadId }) => threadId), { timeout: 20_000 }).toEqual([-1]);
  expect(await own.parseYaml('b: "*"')).toEqual(value([{ b: '*' }]));
});
