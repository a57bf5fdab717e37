import { expect, test } from 'vitest';
import { DownloadCache } from './cache.ts';

test('the least recently used makes room, and a failure is not kept', async () => {
  const cache = new DownloadCache(1, () => 400_000);
  const loads = [];
  const get = (key) => cache.get(key, Infinity, async () => loads.push(key));

  await expect(cache.get('a', Infinity, () => Promise.reject(new Error('down')))).rejects.toThrow('down');
  for (const key of 'abacab') await get(key);

  expect(loads).toEqual(['a', 'b', 'c', 'b']);
});
