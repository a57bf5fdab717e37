// What all commands share: exit statuses, and the flags that choose a cluster.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { run, start } from '../support/binaries.ts';
import { freshCell, HEALTHY } from './cells.ts';

test.each(Object.keys(manifest.bin))('%s tells its version', async (name) => {
  expect(await run(name, ['--version'])).toEqual({ status: 0, stdout: `${manifest.version}\n`, stderr: '' });
});

test("a command's help lists the connection flags, and is no failure", async () => {
  const { status, stdout } = await run('okractl', ['promote', '--help']);

  expect(status).toBe(0);
  expect(stdout).toMatch(/--full.*--kubeconfig.*--context.*--namespace/s);
});

test.each([
  ['okractl', 'promot cell web', 'Did you mean promote?'],
  ['okractl', 'promote web', `missing required argument 'name'; write "promote cell NAME"`],
  ['okractl', 'get pod web', 'there is no kind "pod"'],
  ['okractl', 'history pause web', 'Allowed choices are cell'],
  ['okractl', 'get cell ../secrets', 'lower-case letters'],
  ['okractl', 'get cells -l role=a/b', 'cannot be the value of a label'],
  ['okractl', 'unblock cell web', "'--version <version>' not specified"],
  ['okractl', 'cluster can-delete arn:aws:eks', 'has only letters'],
  ['okractl', 'abort cell web --full', "unknown option '--full'"],
  ['okractl', 'promote promotion web --full', "option '--full' is not for a promotion"],
  ['okractl', 'promote cell web --stage 2', "option '--stage' is not for a cell"],
  ['okractl', 'rollback promotion web', 'Allowed choices are cell, cells.'],
  ['okractl', 'fleet sync --project shop --revision main --selector=', 'Write a selector such as'],
  ['okractl', 'fleet sync --project shop --revision main -l a=b --max-update 0', 'a count from 1'],
  ['okractl', 'status cell web --timeout 30', 'not a duration'],
  ['okra', 'controller-manager --analysis flagger', 'auto, builtin, external'],
  ['okrad', '--metrics-addr 8080', 'Write host:port'],
])('`%s %s` is wrong usage', async (name, line, complaint) => {
  expect(await run(name, line.split(' '))).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(complaint),
  });
});

test('the flags outrank KUBECONFIG and its current context, and the namespace defaults to that of the context', async () => {
  const cell = await freshCell(HEALTHY);
  const config = JSON.parse(readFileSync(cell.cluster.kubeconfig, 'utf8'));
  config.contexts.push({ name: 'shop', context: { ...config.contexts[0].context, namespace: cell.namespace } });

  const folder = mkdtempSync(join(tmpdir(), 'okra-usage-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'kubeconfig');
  writeFileSync(file, JSON.stringify(config));

  const status = (...flags) =>
    run('kubectl-okra', ['status', 'cell', 'web', ...flags], { env: { KUBECONFIG: cell.cluster.kubeconfig } });

  expect(await status('--kubeconfig', file, '--context', 'shop')).toMatchObject({ status: 0 });
  expect(await status('--kubeconfig', file)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('default/web'),
  });
  expect(await status('--context', 'shop')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^okractl: .*shop.*\n$/),
  });
});

test('a reader that stops reading is no failure', async () => {
  const { child, finished } = await start('okra', ['crds']);
  child.stdout.destroy();

  expect(await finished).toMatchObject({ status: 0, stderr: '' });
});
