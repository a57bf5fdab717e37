import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { runProgram } from '../../src/base/subprocess.ts';
import { freePort, isFree } from '../../src/clients/local/loopback.ts';
import { installEnvironment } from '../../src/clients/local/tools.ts';
import { freshSources, manifest, namesIn, request, secret, setForTest } from '../sources/fixtures.ts';
import { freshRepository, writeFiles } from '../support/git.ts';
import { supervisor } from '../support/servers.ts';

/** Run by root, sshd needs an account and an empty folder of its own. It gets them in mounts that only it sees. */
const AS_ROOT =
  'mount --bind passwd /etc/passwd && mount -t tmpfs -o mode=755 none /var && mkdir /var/empty && exec "$@"';

let programs, folder, port, url;

const read = (name) => readFileSync(join(folder, name), 'utf8');

beforeAll(async () => {
  programs = await installEnvironment(supervisor(), fileURLToPath(new URL('openssh.yml', import.meta.url)), () => {});
  folder = supervisor().folder('ssh');
  port = await freePort();

  for (const name of ['host', 'deploy', 'stranger']) {
    const args = ['-q', '-t', 'ed25519', '-N', '', '-f', join(folder, name)];
    await runProgram(join(programs, 'ssh-keygen'), args, { timeoutMs: 60_000 });
  }

  const repo = await freshRepository();
  await repo.commit({ 'a.yaml': manifest('a') });
  url = `ssh://${userInfo().username}@127.0.0.1:${port}${repo.folder}`;

  writeFiles(folder, {
    passwd: `${readFileSync('/etc/passwd', 'utf8')}sshd:x:65534:65534::/var/empty:/bin/false\n`,
    authorized: `restrict ${read('deploy.pub')}`,
    config: [
      `ListenAddress 127.0.0.1:${port}`,
      `HostKey ${folder}/host`,
      `AuthorizedKeysFile ${folder}/authorized`,
      `SetEnv HOME=${folder}`,
      'AuthenticationMethods publickey',
      'PerSourcePenalties no',
      'StrictModes no',
      'PidFile none',
    ].join('\n'),
  });

  const sshd = [join(programs, 'sshd'), '-D', '-e', '-f', join(folder, 'config')];
  const [command, ...args] = userInfo().uid === 0 ? ['unshare', '--mount', 'sh', '-c', AS_ROOT, 'sh', ...sshd] : sshd;

  await supervisor().serve({ name: 'sshd', command, args, cwd: folder }, async () => !(await isFree(port)));
}, 600_000);

function at(fields, hostKey?: string) {
  const known = hostKey && { ssh_known_hosts: `[127.0.0.1]:${port} ${read(hostKey)}` };

  setForTest('PATH', `${programs}:${process.env.PATH}`);
  return request(
    { repoURL: url },
    { secrets: [secret({ url, ...fields })], configMaps: [manifest('argocd-ssh-known-hosts-cm', known)] },
  );
}

test('a key reads a repository from a known host, however its lines end', async () => {
  const sshPrivateKey = read('deploy').trim().replaceAll('\n', '\r\n');

  expect(namesIn(await freshSources().rendering(at({ sshPrivateKey }, 'host.pub')))).toEqual(['a']);
});

test('an unknown or changed host key is refused, unless the Secret says insecure', async () => {
  const { rendering, problem } = freshSources();
  const sshPrivateKey = read('deploy');

  expect(await problem(at({ sshPrivateKey }))).toContain("add the host's key to the ConfigMap");
  expect(await problem(at({ sshPrivateKey }, 'stranger.pub'))).toBe(
    `${url}: Host key verification failed; check the host's key in the ConfigMap argocd-ssh-known-hosts-cm`,
  );
  expect(namesIn(await rendering(at({ sshPrivateKey, insecure: 'true' }, 'stranger.pub')))).toEqual(['a']);
});

test('a wrong, broken or missing key says so', async () => {
  const { problem } = freshSources();

  for (const sshPrivateKey of [read('stranger'), 'not a key']) {
    expect(await problem(at({ sshPrivateKey }, 'host.pub'))).toBe(
      `${url}: Permission denied (publickey); check sshPrivateKey, which must have no passphrase`,
    );
  }

  expect(await problem(at({}, 'host.pub'))).toContain('has an sshPrivateKey for it');
});
