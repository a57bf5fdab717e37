import { expect, test } from 'vitest';
import { momentOn, Term } from './term.ts';

/** Its timers never fire by themselves, as in a process that is frozen. */
function handClock() {
  const timers = new Set();
  const clock = {
    time: 0,
    timers,
    now: () => clock.time,
    schedule(delayMs, callback) {
      const timer = { at: clock.time + delayMs, callback };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  };
  return clock;
}

function startTerm() {
  const clocks = { wall: handClock(), steady: handClock() };
  const pass = (ms) => Object.values(clocks).forEach((clock) => (clock.time += ms));

  return { ...clocks, pass, now: () => momentOn(clocks), term: new Term(clocks, 10_000, momentOn(clocks)) };
}

test('a renewal counts from when it was sent, not from when it was answered', () => {
  const { term, pass, now } = startTerm();
  pass(2000);
  const sentAt = now();
  pass(3000);

  expect(term.extend(sentAt)).toBe(true);
  pass(6999);
  expect(term.mayWrite()).toBe(true);
  pass(1);
  expect(term.mayWrite()).toBe(false);
});

test('a process that wakes after its term may not write, even before its timers have fired', () => {
  const { term, pass } = startTerm();
  pass(60_000);

  expect([term.mayWrite(), term.owns(), term.ended.aborted]).toEqual([false, false, true]);
});

test('a term ends on time though nothing asks', () => {
  const { term, steady } = startTerm();
  const [timer] = steady.timers;
  timer.callback();

  expect([timer.at, term.ended.reason]).toEqual([10_000, 'the Lease was not renewed in time']);
});

test('a late renewal does not revive a term', () => {
  const { term, pass, now } = startTerm();
  pass(10_000);

  expect([term.extend(now()), term.mayWrite()]).toEqual([false, false]);
});

test.each([
  ['the machine slept', { wall: 60_000, steady: 0 }],
  ['the time of day was set back', { wall: -3_600_000, steady: 10_000 }],
])('a term ends though %s', (_, times) => {
  const { term, wall, steady } = startTerm();
  [wall.time, steady.time] = [times.wall, times.steady];

  expect(term.mayWrite()).toBe(false);
});
