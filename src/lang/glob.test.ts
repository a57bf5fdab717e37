import { expect, test } from 'vitest';
import { globProblem, matchesGlob } from './glob.ts';

test.each([
  ['web', ['web'], ['webs', 'Web', '']],
  ['*', ['', 'a/b', 'two\nlines'], []],
  ['*-prod', ['eu-prod', '-prod'], ['eu-prod-2', 'eu-prod\n']],
  ['a?c', ['abc', 'a😀c'], ['ac', 'abbc']],
  ['[a-c]1', ['b1'], ['d1', '-1']],
  ['[!ab]', ['c'], ['a', '']],
  ['[^a]', ['^', 'a'], ['b']],
  ['{kube-*,argo{cd,}}', ['kube-system', 'argocd', 'argo'], ['web', 'argoc']],
  ['a.b+(c),}*', ['a.b+(c),}'], ['axbbc,}']],
  ['\\*\\[', ['*['], ['a[']],
])('%s matches what Argo CD matches with it', (pattern, matching, others) => {
  expect([...matching, ...others].filter((text) => matchesGlob(pattern, text))).toEqual(matching);
});

test('only a double star crosses a separator', () => {
  const matching = (text) =>
    ['a/*', 'a/**', 'a/*/c', 'a/b?c', '*/c'].filter((glob) => matchesGlob(glob, text, { separators: '/' }));

  expect(matching('a/b')).toEqual(['a/*', 'a/**']);
  expect(matching('a/b/c')).toEqual(['a/**', 'a/*/c']);
  expect(matchesGlob('a/*', 'a/b/c')).toBe(true);
});

test.each(['[a', '[]', '{a,b', '[z-a]', '?'.repeat(2000)])(
  'a malformed pattern matches nothing, and says why: %#',
  (pattern) => {
    expect(matchesGlob(pattern, pattern)).toBe(false);
    expect(globProblem(pattern)).toContain('is not a valid pattern');
  },
);

test('a pattern that would make a backtracking matcher hang is answered', () => {
  expect(matchesGlob(`${'*a'.repeat(40)}b`, 'a'.repeat(2000))).toBe(false);
});
