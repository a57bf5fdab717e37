import { expect, test } from 'vitest';
import { wishOf } from './wish.ts';

const NOW = Date.parse('2030-01-01T00:00:00Z');

test('an exception takes any name of its kind, and may have a namespace', () => {
  expect(wishOf({ except: ['app/web', 'Cells/shop/web', 'applicationset/all'] }, NOW).value.except).toEqual([
    { kind: 'Application', name: 'web' },
    { kind: 'Cell', namespace: 'shop', name: 'web' },
    { kind: 'ApplicationSet', name: 'all' },
  ]);
});

test('an end is a duration from now, or a time in any zone', () => {
  expect(wishOf({ for: 5000 }, NOW).value.until).toBe(NOW + 5000);
  expect(wishOf({ until: '2030-01-01T10:00+09:00' }, NOW).value.until).toBe(NOW + 3_600_000);
  expect(wishOf({}, NOW).value.until).toBeUndefined();
});

test.each([
  [{ reason: ' ' }, 'may not be empty'],
  [{ reason: 'x'.repeat(501) }, '500 characters'],
  [{ until: '2030-01-02T09:00' }, 'a zone'],
  [{ until: '2030-02-30T09:00Z' }, 'a date'],
  [{ until: '2029-12-31T23:59:59Z' }, 'has passed'],
  ...['web', 'cell', 'pause/web', 'all/web', 'cell/a/b/c'].map((text) => [{ except: [text] }, 'KIND/NAME']),
  [{ except: ['cell/Web'] }, 'lower-case'],
  [{ except: ['cell/'] }, 'lower-case'],
])('%j is refused', (flags, problem) => {
  expect(wishOf(flags, NOW).problem).toContain(problem);
});
