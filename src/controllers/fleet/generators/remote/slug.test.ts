import fc from 'fast-check';
import { expect, test } from 'vitest';
import { slugOf } from './slug.ts';

test.each([
  ['Feature/JIRA-12_new.cart', 'feature-jira-12-new-cart'],
  ['_a--b/', 'a-b'],
  ["don't/r&d@home", 'dont-randdathome'],
  ['größe/Łódź-café', 'grosse-lodz-cafe'],
  ['новый-ёж', 'novyi-iozh'],
  ['ship🎉it', 'shipit'],
  [`${'a'.repeat(45)}/bbbb/c`, `${'a'.repeat(45)}-bbbb`],
  [`${'a'.repeat(45)}/bbbbb`, 'a'.repeat(45)],
  ['a'.repeat(60), 'a'.repeat(50)],
])('the branch %s has the slug %s', (branch, slug) => {
  expect(slugOf(branch)).toBe(slug);
});

test('whatever the branch is called, its slug fits a DNS label', () => {
  const isLabel = (slug) => slug.length <= 50 && /^([a-z0-9]+(-[a-z0-9]+)*)?$/.test(slug);
  const names = fc.oneof(fc.string({ unit: 'grapheme', size: 'medium' }), fc.string({ size: 'medium' }));

  fc.assert(fc.property(names, (branch) => isLabel(slugOf(branch))));
});
