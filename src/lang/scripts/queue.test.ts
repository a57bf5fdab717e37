import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { ScriptQueue } from './queue.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const job = (source) => ({ task: { language: 'jq', source }, settle: vi.fn() });

function turns(queue, sources) {
  for (const source of sources) queue.add(job(source));
  return Array.from(sources, () => queue.next()?.task.source).join('');
}

test('scripts take turns, however many objects each has waiting', () => {
  expect(turns(new ScriptQueue(1000), 'aaaabbc')).toBe('abcabaa');
});

test('a script that was refused for overrunning runs again once that is forgotten', () => {
  const queue = new ScriptQueue(1000);
  for (let count = 0; count < 3; count++) queue.blame(job('a').task, 'too slow');

  vi.advanceTimersByTime(999);
  expect(turns(queue, 'ab')).toBe('b');

  vi.advanceTimersByTime(1);
  expect(turns(queue, 'ab')).toBe('ab');
});
