// Installs okra outside the checkout, as docs/install.md says. Each function resolves to the folder of the commands.

import { cpSync, existsSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { runProgram } from '../../src/base/subprocess.ts';
import { packageFile } from '../../src/clients/local/locations.ts';
import { supervisor } from '../support/servers.ts';

/** The user's npm settings stay, since they name the registry. */
export const NPM_ENV = {
  ...process.env,
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

const runIn = (cwd: string, command: string, ...args: string[]) =>
  supervisor().run({ name: command, command, args, cwd, env: NPM_ENV });

/** What a commit would hold now. Packing rebuilds dist/, which other tests may be running from. */
async function copyOfCheckout() {
  const copy = supervisor().folder('checkout');
  const args = ['-C', packageFile('.'), 'ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  const files = (await runProgram('git', args, { timeoutMs: 60_000 })).split('\0');

  for (const file of files.filter((file) => file !== '' && existsSync(packageFile(file)))) {
    cpSync(packageFile(file), join(copy, file));
  }

  return copy;
}

/** Removes the source, so that the installation cannot lean on it. */
function installed(bin: string, source: string) {
  rmSync(source, { recursive: true });

  const root = join(realpathSync(join(bin, 'okra')), '../..');
  const environments = readdirSync(packageFile('.')).filter((file) => file.endsWith('.yml'));

  expect(readdirSync(bin)).toEqual(expect.arrayContaining(Object.keys(manifest.bin)));
  expect(readdirSync(root)).toEqual(expect.arrayContaining(environments));
  return bin;
}

export async function installFromTarball() {
  const source = await copyOfCheckout();
  const prefix = supervisor().folder('global');
  symlinkSync(packageFile('node_modules'), join(source, 'node_modules'));

  await runIn(source, 'npm', 'pack');
  await runIn(source, 'npm', 'install', '--global', `--prefix=${prefix}`, `./okra-${manifest.version}.tgz`);

  return installed(join(prefix, 'bin'), source);
}

export async function installFromGit() {
  const source = await copyOfCheckout();
  const project = supervisor().folder('project');
  const settings = ['user.name=test', 'user.email=test@okra.invalid', 'commit.gpgSign=false'];
  writeFileSync(join(project, 'package.json'), '{}');

  await runIn(source, 'git', 'init');
  await runIn(source, 'git', 'add', '.');
  await runIn(source, 'git', ...settings.flatMap((setting) => ['-c', setting]), 'commit', '--message=Copy');
  await runIn(project, 'npm', 'install', `git+file://${source}`);

  return installed(join(project, 'node_modules', '.bin'), source);
}
