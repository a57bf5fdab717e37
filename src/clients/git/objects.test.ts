import { expect, test } from 'vitest';
import { parseFolder } from './objects.ts';

const entry = (mode, name) => Buffer.concat([Buffer.from(`${mode} ${name}\0`), Buffer.alloc(20, 0x20)]);

test('a tree gives its names and types', () => {
  const tree = Buffer.concat([entry(100755, 'a b'), entry(40000, 'é'), entry(120000, 'c'), entry(160000, 'd')]);

  expect([...parseFolder(tree).values()].map(({ name, type, isSubmodule }) => [name, type, isSubmodule])).toEqual([
    ['a b', 'file', false],
    ['é', 'folder', false],
    ['c', 'link', false],
    ['d', 'folder', true],
  ]);
});

test.each(['..', '.', '.GIT', 'a/b', ''])('the name %j is refused', (name) => {
  expect(() => parseFolder(entry(40000, name))).toThrow('the repository holds a file named');
});
