import { expect, test } from 'vitest';
import { Lru } from './lru.ts';

test('what was used longest ago goes first, and what is too heavy displaces nothing', () => {
  const cache = new Lru(5);

  cache.set('a', 1, 2);
  cache.set('b', 2, 2);
  cache.get('a');
  cache.set('c', 3, 2);
  cache.set('c', 4, 3);
  cache.set('d', 5, 6);

  expect(['a', 'b', 'c', 'd'].map((key) => cache.get(key))).toEqual([1, undefined, 4, undefined]);
});
