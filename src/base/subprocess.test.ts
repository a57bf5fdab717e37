import { expect, test } from 'vitest';
import { ProgramNotFound, runProgram } from './subprocess.ts';

const timeoutMs = 20_000;

test('arguments reach the program as they are, with no shell', async () => {
  expect(await runProgram('printf', ['%s|', '$HOME; exit', '*'], { timeoutMs })).toBe('$HOME; exit|*|');
});

test('a failure quotes stderr and not stdout', async () => {
  const failure = await runProgram('sh', ['-c', 'echo token; echo no >&2; exit 3'], { timeoutMs }).catch(
    (error) => error,
  );

  expect(failure.message).toBe('sh exited with status 3: no');
});

test('a missing program is told from one that fails', async () => {
  await expect(runProgram('okra-no-such-program', [], { timeoutMs })).rejects.toBeInstanceOf(ProgramNotFound);
});

test('a program is ended at its deadline, or when it is cancelled', async () => {
  await expect(runProgram('sleep', ['60'], { timeoutMs: 10 })).rejects.toThrow('sleep did not finish within 0.01s');
  await expect(runProgram('sleep', ['60'], { timeoutMs, signal: AbortSignal.timeout(10) })).rejects.toThrow(
    'cancelled',
  );
});

test('endless output is cut off', async () => {
  await expect(runProgram('yes', [], { timeoutMs })).rejects.toThrow('yes printed more than 64 MiB');
});

test('a program runs in the given folder and reads the given input, or none', async () => {
  expect(await runProgram('sh', ['-c', 'pwd; cat'], { timeoutMs, cwd: '/', input: 'text' })).toBe('/\ntext');
  expect(await runProgram('cat', [], { timeoutMs })).toBe('');
  expect(await runProgram('true', [], { timeoutMs, input: Buffer.alloc(2 ** 20) })).toBe('');
});

test("with killGroup, a program's children end with it", async () => {
  const script = 'sleep 60 >/dev/null 2>&1 & echo $! >&2; exit 1';
  const failure = await runProgram('sh', ['-c', script], { timeoutMs, killGroup: true }).catch((error) => error);
  const child = failure.message.split(': ')[1];

  const state = () => runProgram('ps', ['-o', 'stat=', '-p', child], { timeoutMs }).catch(() => 'gone');
  await expect.poll(state, { timeout: timeoutMs }).toMatch(/^(gone|Z)/);
});
