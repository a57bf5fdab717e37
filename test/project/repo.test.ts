import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { freshRepository } from '../support/git.ts';
import { failure, freshControl, textsOf } from './control.ts';
import { secretOf } from './objects.ts';

const PASSWORD = 'correct-horse';

/** A Helm repository is an `index.yaml` on a web server. */
async function chartRepository() {
  const server = createServer(({ headers }, response) => {
    response.statusCode = headers.authorization === `Basic ${btoa(`ci:${PASSWORD}`)}` ? 200 : 401;
    response.end('apiVersion: v1\nentries:\n  web:\n  - {name: web, version: 1.0.0, urls: [web-1.0.0.tgz]}\n');
  });

  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  return `http://127.0.0.1:${server.address().port}`;
}

test('a Git repository is stored only if it answers, even with no commits', async () => {
  const [{ okractl, succeed, list }, { url }] = await Promise.all([freshControl(), freshRepository()]);

  const [missing] = await Promise.all([okractl(`repo add ${url}-gone`), succeed(`repo add ${url} --no-proxy a,b`)]);

  expect(missing).toMatchObject(failure('nothing was stored'));
  expect((await list('secrets')).map(textsOf)).toEqual([{ type: 'git', url, noProxy: 'a,b' }]);
});

test("a Helm repository is tried with a template's credentials, and no listing shows them", async () => {
  const [{ okractl, succeed, list }, url] = await Promise.all([freshControl(), chartRepository()]);
  const add = `repo add ${url}/charts --type helm --name stable`;

  expect(await okractl(`${add} --username ci --password wrong`)).toMatchObject(failure('401'));

  await succeed(`repocreds add ${url} --type helm --username ci`, `${PASSWORD}\n`);
  await succeed(add);

  const [repos, templates] = await Promise.all([
    succeed('repo list --refresh hard -o json'),
    succeed('repocreds list -o yaml'),
  ]);
  expect(JSON.parse(repos)).toMatchObject([{ repo: `${url}/charts`, connectionState: { status: 'Successful' } }]);
  expect(templates).toContain('auth: password');
  expect(repos + templates).not.toMatch(new RegExp(`${PASSWORD}|${btoa(PASSWORD)}`));

  await succeed(`repocreds rm ${url}`);
  expect((await list('secrets')).map(textsOf)).toMatchObject([{ name: 'stable' }]);
});

test('a Secret that Argo CD wrote is found by its URL and project, and replaced only with --upsert', async () => {
  const { okractl, succeed, create, list } = await freshControl();
  const url = 'https://127.0.0.1:1/web';

  await create(secretOf('repository', { url: `${url}.git`, password: PASSWORD }, 'shared'));
  await create(secretOf('repository', { url, project: 'team' }, 'scoped'));

  const add = `repo add ${url} --skip-connection-test --bearer-token abc`;
  expect(await Promise.all([okractl(add), okractl(`repo rm ${url}`)])).toMatchObject([
    failure('--upsert'),
    failure("--project 'team'"),
  ]);

  await Promise.all([succeed(`${add} --upsert`), succeed(`repo rm ${url} --project team`)]);
  expect((await list('secrets')).map((secret) => [secret.metadata.name, textsOf(secret)])).toEqual([
    ['shared', { type: 'git', url, bearerToken: 'abc' }],
  ]);
});
