// Runs `okractl app` in the test's own process, which costs far less than starting one. One command runs at a time.

import { vi } from 'vitest';
import { appCommand } from '../../src/cli/app/command.ts';
import { createProgram, runCommandLine } from '../../src/cli/program.ts';
import { deliveryScene } from '../delivery/scene.ts';
import { managementCluster } from '../support/servers.ts';

/** `stdout` and `stderr` grow as it runs. */
export function startCommand(command, args: string[]) {
  const running = { stdout: '', stderr: '', finished: undefined };

  const spies = [
    vi.spyOn(process, 'argv', 'get').mockReturnValue(['node', 'okractl', command.name(), ...args]),
    vi.spyOn(process.stdout, 'on').mockReturnThis(),
    vi.spyOn(process.stdout, 'write').mockImplementation((text) => Boolean((running.stdout += text))),
    vi.spyOn(process.stderr, 'write').mockImplementation((text) => Boolean((running.stderr += text))),
    vi.spyOn(console, 'log').mockImplementation((text = '') => (running.stdout += `${text}\n`)),
    vi.spyOn(console, 'error').mockImplementation((text = '') => (running.stderr += `${text}\n`)),
  ];

  running.finished = runCommandLine(createProgram('okractl').addCommand(command)).then(() => {
    const status = process.exitCode ?? 0;

    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
    return { status, stdout: running.stdout, stderr: running.stderr };
  });

  return running;
}

/** A command line is split at its spaces. */
export async function appScene(options = {}) {
  const cluster = await managementCluster();
  const scene = await deliveryScene(cluster, options);

  const argsOf = (line: string) => ['--kubeconfig', cluster.kubeconfig, '-n', scene.control, ...line.split(' ')];
  const start = (line: string) => startCommand(appCommand(), argsOf(line));
  const okractl = (line: string) => start(line).finished;

  /** Resolves to stdout, and fails the test unless the command succeeds. */
  async function ok(line: string) {
    const { status, stdout, stderr } = await okractl(line);
    if (status !== 0) throw new Error(`${line} exited ${status}: ${stderr}`);
    return stdout;
  }

  return { scene, argsOf, start, okractl, ok };
}
