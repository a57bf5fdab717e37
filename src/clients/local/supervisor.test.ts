import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { Supervisor } from './supervisor.ts';

let supervisor;

beforeEach(() => void (supervisor = new Supervisor()));
afterEach(() => supervisor.stop());

const script = (text) => ({ name: 'server', command: '/bin/sh', args: ['-c', text] });
const never = () => new Promise(() => {});

test('a server that ends before it is ready is reported with the end of its log', async () => {
  const starting = supervisor.serve(script('seq 100; echo port taken >&2; exit 3'), async () => false);

  await expect(starting).rejects.toThrow(
    /^server ended with exit status 3 before it was ready.*\n {2}87\n[^]*port taken$/,
  );
});

test('a program that is missing is named', async () => {
  await expect(supervisor.run({ name: 'etcd', command: '/missing/etcd', args: [] })).rejects.toThrow('/missing/etcd');
});

test('arguments reach a program as they are, and the environment does not', async () => {
  const args = ['-c', 'printf "[%s]" "$1" "$AWS_ACCESS_KEY_ID"; exit 1', 'sh', '$HOME; a b'];

  await expect(supervisor.run({ name: 'echo', command: '/bin/sh', args })).rejects.toThrow('[$HOME; a b][]');
});

test('a server that dies later ends the work that relies on it', async () => {
  const work = supervisor.during(new AbortController().signal, async () => {
    await supervisor.serve(script('echo out of memory; exit 1'), async () => true);
    await never();
  });

  await expect(work).rejects.toMatchObject({ cause: { message: expect.stringContaining('out of memory') } });
});

test('an interrupt stops the servers, removes their files and lets no more start', async () => {
  const server = await supervisor.serve(script('exec sleep 600'), async () => true);

  await expect(supervisor.during(AbortSignal.abort(), never)).rejects.toThrow();

  expect(await server.ended).toBe('signal SIGKILL');
  expect(supervisor.crashed.aborted).toBe(false);
  expect(existsSync(supervisor.directory)).toBe(false);
  await expect(supervisor.run(script('true'))).rejects.toThrow();
});

/** A server that runs `onTerm` at SIGTERM. It has begun to listen for that once `file` exists. */
const durable = (file, onTerm, graceMs = 60_000) => ({
  ...script(`trap '${onTerm}' TERM; echo $$ > ${file}; while :; do sleep 0.05; done`),
  graceMs,
});

test('a server with data is asked to end, and only after those started later have ended', async () => {
  const [own, client] = ['own', 'client'].map((name) => join(supervisor.directory, name));

  const store = await supervisor.serve(durable(own, `kill -0 $(cat ${client}) && exit 1; exit 0`), async () =>
    existsSync(own),
  );
  await supervisor.serve(durable(client, 'sleep 0.2; exit'), async () => existsSync(client));
  await supervisor.stop();

  expect(await store.ended).toBe('exit status 0');
  expect(supervisor.crashed.aborted).toBe(false);
});

test('one that does not end when asked is killed', async () => {
  const file = join(supervisor.directory, 'pid');
  const server = await supervisor.serve(durable(file, ':', 100), async () => existsSync(file));
  await supervisor.stop();

  expect(await server.ended).toBe('signal SIGKILL');
});

test('if its owner is killed, a server with data is asked to end, and then killed', async () => {
  const [file, log] = ['pid', 'log'].map((name) => join(supervisor.directory, name));
  const source = `import { Program } from '${new URL('program.ts', import.meta.url).href}';
    new Program(${JSON.stringify(durable(file, 'echo asked', 2000))}, ${JSON.stringify(log)});`;

  const owner = spawn(process.execPath, ['--import=tsx', '--input-type=module', '--eval', source], { stdio: 'ignore' });
  onTestFinished(() => void owner.kill('SIGKILL'));

  const patience = { timeout: 30_000 };
  await expect.poll(() => readFileSync(file, 'utf8'), patience).toMatch(/^\d+\n/);
  const commandLine = `/proc/${readFileSync(file, 'utf8').trim()}/cmdline`;
  owner.kill('SIGKILL');

  await expect.poll(() => readFileSync(log, 'utf8'), patience).toBe('asked\n');
  await expect.poll(() => (existsSync(commandLine) ? readFileSync(commandLine, 'utf8') : ''), patience).toBe('');
}, 60_000);
