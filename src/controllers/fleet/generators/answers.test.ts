import { expect, test, vi } from 'vitest';
import { accept, refuse } from '../../../base/result.ts';
import { Answers } from './answers.ts';

const HOUR = 3_600_000;

function asking(answer) {
  const clock = { now: vi.fn() };
  const answers = new Answers(clock);
  const ask = vi.fn().mockResolvedValue(answer);

  async function roundAt(time, ...questions) {
    clock.now.mockReturnValue(time);
    answers.beginRound();
    for (const question of questions) await answers.to(question, HOUR, ask);

    return ask.mock.calls.length;
  }

  return { answers, roundAt };
}

test('an answer is kept for its period, even through a round that does not need it', async () => {
  const { answers, roundAt } = asking(accept([]));

  expect([await roundAt(0, 'a', 'a'), await roundAt(1, 'b'), await roundAt(2), await roundAt(3, 'a')]).toEqual([
    1, 2, 2, 2,
  ]);
  expect(answers.expiresAt).toBe(HOUR);
  expect(await roundAt(HOUR, 'a')).toBe(3);
});

test('a failure is kept for a minute', async () => {
  const { roundAt } = asking(refuse('down'));

  expect([await roundAt(0, 'a'), await roundAt(59_999, 'a'), await roundAt(60_000, 'a')]).toEqual([1, 1, 2]);
});
