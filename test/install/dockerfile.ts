// Carries out the Dockerfile with no container: each stage is a folder, and this machine stands in for the base image.
// An instruction or a form that it does not know is an error, so that none goes untested.

import { cpSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { packageFile } from '../../src/clients/local/locations.ts';
import { downloadMicromamba } from '../../src/clients/local/micromamba.ts';
import { supervisor } from '../support/servers.ts';
import { NPM_ENV } from './packages.ts';

interface Stage {
  name?: string;
  /** Stands for `/`. */
  root: string;
  workdir: string;
  env: Record<string, string>;
  user?: string;
  entrypoint?: string[];
  /** Asked of Debian. They are noted, and not installed on this machine. */
  packages: string[];
}

const APT_INSTALL =
  /^RUN apt-get update && apt-get install --yes --no-install-recommends ([\w -]+)&& rm -rf \/var\/lib\/apt\/lists\/\*$/;

const linesOf = (file: string) =>
  readFileSync(packageFile(file), 'utf8')
    .replaceAll('\\\n', '')
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('#'));

/** Resolves to the last stage. */
export async function buildImage(): Promise<Stage> {
  const stages: Stage[] = [];

  for (const line of linesOf('Dockerfile')) {
    const [instruction, ...words] = line.split(' ');
    const stage = stages.at(-1);
    const rest = words.join(' ');

    if (instruction === 'ARG' && stage === undefined) continue;
    else if (instruction === 'FROM') {
      stages.push({ name: words[2], root: supervisor().folder('stage'), workdir: '/', env: {}, packages: [] });
    } else if (instruction === 'WORKDIR') mkdirSync(join(stage.root, (stage.workdir = rest)), { recursive: true });
    else if (instruction === 'COPY') copy(stages, words);
    else if (APT_INSTALL.test(line)) stage.packages.push(...APT_INSTALL.exec(line)[1].trim().split(' '));
    else if (instruction === 'RUN') await run(stage, rest);
    else if (instruction === 'ENV') Object.assign(stage.env, Object.fromEntries(words.map((pair) => pair.split('='))));
    else if (instruction === 'USER') stage.user = rest;
    else if (instruction === 'ENTRYPOINT') stage.entrypoint = JSON.parse(rest);
    else throw new Error(`cannot carry out: ${line}`);
  }

  return stages.at(-1);
}

async function run({ root, workdir }: Stage, script: string) {
  if (/[\s"'=]\//.test(script)) throw new Error(`an absolute path would reach outside the stage's folder: ${script}`);

  const env = script.startsWith('micromamba ') ? await withMicromamba() : NPM_ENV;
  await supervisor().run({ name: 'RUN', command: 'sh', args: ['-c', script], cwd: join(root, workdir), env });
}

/** That stage's base image has it, and this machine may not. */
async function withMicromamba() {
  const folders = process.env.PATH.split(':');
  if (folders.some((folder) => existsSync(join(folder, 'micromamba')))) return NPM_ENV;

  return { ...NPM_ENV, PATH: [dirname(await downloadMicromamba(supervisor())), ...folders].join(':') };
}

function copy(stages: Stage[], words: string[]) {
  const { root, workdir } = stages.at(-1);
  const from = /^--from=(.*)/.exec(words[0])?.[1];
  const target = words.at(-1);

  for (const source of words.slice(from ? 1 : 0, -1)) {
    const path = from ? join(stages.find(({ name }) => name === from).root, source) : inContext(source);
    const filter = from ? undefined : isSent;

    cpSync(path, join(root, workdir, target, target.endsWith('/') ? basename(source) : ''), {
      recursive: true,
      verbatimSymlinks: true,
      filter,
    });
  }
}

/** .dockerignore leaves out everything, lets paths back in by name, and then leaves out some endings. */
function inContext(source: string) {
  if (!linesOf('.dockerignore').includes(`!${source}`)) {
    throw new Error(`.dockerignore keeps ${source} from the builder`);
  }

  return packageFile(source);
}

function isSent(path: string) {
  return !linesOf('.dockerignore').some((line) => line.startsWith('**/*') && path.endsWith(line.slice(4)));
}
