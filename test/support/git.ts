// Real Git repositories in temporary folders.

import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { runProgram } from '../../src/base/subprocess.ts';
import { formatYaml } from '../../src/lang/yaml.ts';
import { supervisor } from './servers.ts';

class Link {
  constructor(readonly target: string) {}
}

/** An object is written as YAML, and a list as several documents. `null` deletes a file or folder. */
export type Files = Record<string, string | Buffer | Link | object | object[] | null>;

const env = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'okra tests',
  GIT_AUTHOR_EMAIL: 'tests@example.com',
  GIT_COMMITTER_NAME: 'okra tests',
  GIT_COMMITTER_EMAIL: 'tests@example.com',
};

export const linkTo = (target: string) => new Link(target);

export function writeFiles(folder: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);

    rmSync(path, { recursive: true, force: true });
    if (content === null) continue;

    mkdirSync(dirname(path), { recursive: true });

    if (content instanceof Link) symlinkSync(content.target, path);
    else if (typeof content === 'string' || Buffer.isBuffer(content)) writeFileSync(path, content);
    else {
      writeFileSync(
        path,
        [content]
          .flat()
          .map((object) => formatYaml(object))
          .join('---\n'),
      );
    }
  }
}

/** An empty repository whose branch is `main`. */
export async function freshRepository() {
  const folder = supervisor().folder('repository');
  const git = async (...args: string[]) =>
    (await runProgram('git', args, { cwd: folder, env, timeoutMs: 60_000 })).trim();

  await git('init', '--quiet', '--template=', '--initial-branch=main');

  return {
    folder,
    url: `file://${folder}`,
    git,

    /** Resolves to the commit's id. */
    async commit(files: Files) {
      writeFiles(folder, files);

      await git('add', '--all');
      await git('-c', 'gc.auto=0', 'commit', '--quiet', '--allow-empty', '--message=Change files');
      return git('rev-parse', 'HEAD');
    },
  };
}
