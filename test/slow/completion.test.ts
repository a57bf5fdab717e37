// Types into real shells, on a terminal, and presses Tab.

import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { bundleIfStale } from '../../scripts/bundle.js';
import { kubeconfigText } from '../../src/clients/local/admin.ts';
import { installEnvironment } from '../../src/clients/local/tools.ts';
import { freshCell } from '../cli/cells.ts';
import { run } from '../support/binaries.ts';
import { supervisor } from '../support/servers.ts';

const here = (file) => fileURLToPath(new URL(file, import.meta.url));
const CONTEXT = 'arn:aws:eks:us-east-1:111122223333:cluster/hub';

/** How to start each shell, and to load completion as the manual says. Then Enter only notes the line. */
const SHELLS = {
  bash: ['bash --norc -i', 'eval "$(okractl completion bash)"; okractl() { echo "$*" >> typed; }'],
  zsh: [
    'zsh -f -i',
    'autoload compinit; compinit -u -D; source <(okractl completion zsh); okractl() { echo "$*" >> typed; }',
  ],
  fish: ['fish --no-config -i', 'okractl completion fish | source; function okractl; echo $argv >> typed; end'],
};

let shells;
let cell;

beforeAll(async () => {
  [shells, cell] = await Promise.all([installEnvironment(supervisor(), here('shells.yml'), () => {}), freshCell()]);
  await bundleIfStale();
}, 600_000);

test.each(Object.keys(SHELLS))('%s completes commands, flags, kinds, files and live names', async (shell) => {
  const home = join(supervisor().directory, shell);
  mkdirSync(home);
  symlinkSync(here('../../dist/okractl.js'), join(home, 'okractl'));
  writeFileSync(join(home, 'hub.kubeconfig'), kubeconfigText(CONTEXT, cell.cluster));

  const connection = `--kubeconfig ~/hub.kubeconfig -n ${cell.namespace}`;
  const expanded = connection.replace('~', home);

  const cases = [
    ['desc\tversionb\t--all-n\t', 'describe versionblocklists --all-namespaces'],
    ['get cells --output=y\t', 'get cells --output=yaml'],
    ['--kubeconfig hub.k\t--context arn:aws:e\t', `--kubeconfig hub.kubeconfig --context ${CONTEXT}`],
    ['--kubeconfig=hub.k\t', '--kubeconfig=hub.kubeconfig'],
    [`${connection} promote cell \t`, `${expanded} promote cell web`],
    [`${connection} get cell/\t`, `${expanded} get cell/web`],
    ['get cell hub\t', 'get cell hub'],
  ];

  const [start, setUp] = SHELLS[shell];
  const env = { HOME: home, TERM: 'xterm', PATH: [home, shells, process.env.PATH].join(delimiter) };
  const keys = cases.map(([typed]) => `okractl ${typed}`);
  const driver = [here('type-into-shell.zsh'), start, setUp, ...keys];
  await promisify(execFile)(join(shells, 'zsh'), ['-f', ...driver], { cwd: home, env, timeout: 120_000 });

  expect(readFileSync(join(home, 'typed'), 'utf8').trimEnd().split('\n')).toEqual(cases.map(([, line]) => line));
});

test('a server that never answers gives no names, and no message', async () => {
  const server = createServer(() => {}).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const asked = once(server, 'request');

  const KUBECONFIG = join(supervisor().directory, 'silent');
  writeFileSync(
    KUBECONFIG,
    kubeconfigText('silent', { ...cell.cluster, url: `http://127.0.0.1:${server.address().port}` }),
  );

  const answer = await run('okractl', ['__complete', '--', 'okractl get cell '], { env: { KUBECONFIG } });

  expect(answer).toEqual({ status: 0, stdout: 'words\n', stderr: '' });
  expect((await asked)[0].url).toContain('/cells');
});
