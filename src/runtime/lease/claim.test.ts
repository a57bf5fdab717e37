import { expect, test } from 'vitest';
import { claimedSpec, sight, waitBeforeClaim } from './claim.ts';

const SELF = { identity: 'me', leaseSeconds: 15 };
const lease = (spec) => ({ spec: { holderIdentity: 'other', leaseDurationSeconds: 15, renewTime: 'a', ...spec } });

/** Each look is a time and what was there. */
function waitAfter(...looks) {
  const sighting = looks.reduce((earlier, [now, found]) => sight(earlier, found, SELF, now), undefined);
  return waitBeforeClaim(sighting, SELF, looks.at(-1)[0]);
}

test.each([
  ['no Lease', undefined],
  ['a released one', lease({ holderIdentity: undefined })],
  ['one released with an empty name', lease({ holderIdentity: '' })],
  ['our own', lease({ holderIdentity: 'me' })],
])('%s may be claimed at once', (_, found) => {
  expect(waitAfter([0, found])).toBe(0);
});

test("the holder's clock is not believed: a Lease lasts from when it was last seen to change", () => {
  const ancient = lease({ renewTime: '1999-01-01T00:00:00.000000Z' });

  expect(waitAfter([0, ancient])).toBe(15_000);
  expect(waitAfter([0, ancient], [14_000, ancient])).toBe(1000);
  expect(waitAfter([0, ancient], [15_000, ancient])).toBe(0);
  expect(waitAfter([0, ancient], [14_000, lease({ renewTime: 'b' })])).toBe(15_000);
});

test("the holder's duration counts, not ours", () => {
  expect(waitAfter([0, lease({ leaseDurationSeconds: 60 })])).toBe(60_000);
});

test('a Lease that is deleted under its holder is waited out, for as long as the holder was promised', () => {
  const held = lease({ leaseDurationSeconds: 60 });

  expect(waitAfter([0, held], [1000, undefined], [2000, undefined])).toBe(59_000);
  expect(waitAfter([0, held], [1000, undefined], [61_000, undefined])).toBe(0);
});

test('only a change of holder counts as a transition', () => {
  const now = Date.parse('2026-01-02T03:04:05.678Z');
  const time = '2026-01-02T03:04:05.678000Z';
  const renewal = { holderIdentity: 'me', leaseDurationSeconds: 15, renewTime: time };

  expect(claimedSpec(lease({ holderIdentity: 'me' }), SELF, now)).toEqual(renewal);
  expect(claimedSpec(lease({ leaseTransitions: 2 }), SELF, now)).toEqual({
    ...renewal,
    acquireTime: time,
    leaseTransitions: 3,
  });
});
