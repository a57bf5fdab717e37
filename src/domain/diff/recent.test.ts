import { expect, test } from 'vitest';
import { Recent } from './recent.ts';

test('a key in use stays, and the others are forgotten', () => {
  const recent = new Recent(3);
  recent.set('used', false);

  for (let count = 0; count < 20; count++) {
    recent.set(String(count), true);
    expect(recent.get('used')).toBe(false);
  }

  expect([recent.get('19'), recent.get('13')]).toEqual([true, undefined]);
});
