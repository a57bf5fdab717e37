import { expect, test } from 'vitest';
import { isSameQuantity } from './quantity.ts';

test.each([
  ['1000m', '1'],
  ['1000M', '1G'],
  [0.1, '100m'],
  ['1.5Gi', '1536Mi'],
  ['1e3', '1k'],
  ['1E', '1e18'],
  ['.5', '+500m'],
])('%j is %j', (left, right) => expect(isSameQuantity(left, right)).toBe(true));

test.each([
  ['1G', '1Gi'],
  ['1m', '1M'],
  ['-1', '1'],
  ['9007199254740993', '9007199254740992'],
  ['', '0'],
  ['1K', '1k'],
  ['m', 'm'],
  [null, 0],
  ['1e999999999', '1'],
])('%j is not %j', (left, right) => expect(isSameQuantity(left, right)).toBe(false));
