// Runs another program to its end, without a shell and within limits.

import { spawn, type ChildProcess } from 'node:child_process';

export interface ProgramOptions {
  timeoutMs: number;
  /** The program's whole environment. Default: this process's. */
  env?: NodeJS.ProcessEnv | undefined;
  signal?: AbortSignal | undefined;
  cwd?: string | undefined;
  /** What the program reads from its stdin. */
  input?: string | Uint8Array | undefined;
  /** Runs it in a process group of its own, with no terminal, so that a failure ends its children too. */
  killGroup?: boolean | undefined;
}

const MAX_OUTPUT_BYTES = 64 * 2 ** 20;
const KEPT_STDERR_CHARACTERS = 2000;

export class ProgramNotFound extends Error {}

/** Resolves to what the program printed. A failure quotes the end of its stderr and never its stdout. */
export function runProgram(command: string, args: readonly string[], options: ProgramOptions): Promise<string> {
  const { timeoutMs, env, signal, cwd, input, killGroup = false } = options;

  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();

    const child = spawn(command, args, { env, cwd, detached: killGroup });
    const output: Buffer[] = [];
    let outputBytes = 0;
    let stderr = '';

    const release = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    };

    const fail = (what: string): void => {
      release();
      if (killGroup) endGroup(child);
      else child.kill('SIGKILL');

      // The program's own children may hold the pipes open after it has gone.
      child.stdout.destroy();
      child.stderr.destroy();
      reject(new Error(stderr.trim() === '' ? `${command} ${what}` : `${command} ${what}: ${stderr.trim()}`));
    };

    const cancel = (): void => fail('was cancelled');
    const timer = setTimeout(fail, timeoutMs, `did not finish within ${timeoutMs / 1000}s`);
    signal?.addEventListener('abort', cancel);

    // A program may end without reading its input. Its status says whether that was a failure.
    child.stdin.on('error', () => undefined).end(input);

    child.stdout.on('data', (chunk: Buffer) => {
      output.push(chunk);
      outputBytes += chunk.length;
      if (outputBytes > MAX_OUTPUT_BYTES) fail(`printed more than ${MAX_OUTPUT_BYTES / 2 ** 20} MiB`);
    });

    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      stderr = (stderr + text).slice(-KEPT_STDERR_CHARACTERS);
    });

    child.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') reject(new ProgramNotFound(`${command} is not installed, or not on PATH`));
      fail(`could not be started: ${error.message}`);
    });

    child.on('close', (status, endedBy) => {
      if (status === 0) {
        release();
        resolve(Buffer.concat(output).toString());
      } else {
        fail(status === null ? `was ended by ${String(endedBy)}` : `exited with status ${status}`);
      }
    });
  });
}

function endGroup({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) process.kill(-pid, 'SIGKILL');
  } catch {
    // All of them have ended already.
  }
}
