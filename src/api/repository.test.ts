import { expect, test } from 'vitest';
import { secretData } from './core.ts';
import { displayRepoUrl, findRepository, repositoryUrlNamed, sameRepository } from './repository.ts';

const APP = 'https://git.example.com/team/app.git';

function secret(type, fields) {
  const metadata = { name: 'one', labels: { 'argocd.argoproj.io/secret-type': type } };
  return { apiVersion: 'v1', kind: 'Secret', metadata, data: secretData(fields) };
}

const own = (fields) => secret('repository', { url: APP, ...fields });
const template = (url, password, fields = {}) => secret('repo-creds', { url, password, ...fields });
const passwordOf = (url, secrets, project = 'shop') => findRepository(url, project, secrets).value.password;

test('spellings of one repository are the same, and others are not', () => {
  expect(sameRepository(APP, ' https://GIT.example.com/team/app/')).toBe(true);
  expect(sameRepository('git@example.com:team/app.git', 'ssh://git@example.com/team/app')).toBe(true);
  expect(sameRepository(APP, 'https://git.example.com/team/app2')).toBe(false);
});

test('the longest prefix lends its credentials to a repository that has none', () => {
  const templates = [template('https://git.example.com', 'host'), template('https://git.example.com/team', 'team')];

  expect(passwordOf(APP, templates)).toBe('team');
  expect(passwordOf('https://git.example.com/other', templates)).toBe('host');
  expect(passwordOf(APP, [...templates, own({ password: 'own\n' })])).toBe('own');
  expect(findRepository(APP, 'shop', [...templates, own({ insecure: 'true' })]).value).toMatchObject({
    password: 'team',
    insecure: true,
  });
});

test('a prefix covers no other host, and with a final slash no other folder', () => {
  const host = [template('https://git.example.com', 'host')];

  expect(passwordOf('https://git.example.com.example.org/app', host)).toBeUndefined();
  expect(passwordOf('https://git.example.com@example.org/app', host)).toBeUndefined();
  expect(passwordOf('https://git.example.com:443@example.org/app', host)).toBeUndefined();
  expect(passwordOf(APP, [template('https://git.example.com/te/', 'te')])).toBeUndefined();
  expect(passwordOf('git@example.com:team/app', [template('git@example.com:', 'ssh')])).toBe('ssh');
});

test("a project's own Secret wins, and serves no other project", () => {
  const scoped = own({ project: 'shop', password: 'scoped', name: 'charts' });

  expect(passwordOf(APP, [own({ password: 'global' }), scoped])).toBe('scoped');
  expect(passwordOf(APP, [own({ password: 'global' }), scoped], 'blog')).toBe('global');
  expect(passwordOf(APP, [scoped, template(APP, 'lent', { project: 'shop' })], 'blog')).toBeUndefined();
  expect(['shop', 'blog'].map((project) => repositoryUrlNamed('charts', project, [scoped]))).toEqual([APP, undefined]);
});

test.each([
  [{ githubAppPrivateKey: 'key' }, 'Secret one sets githubAppPrivateKey, but okra does not support GitHub Apps'],
  [{ enableLfs: 'true' }, 'Secret one sets enableLfs'],
  [{ insecure: 'perhaps', enableLfs: 'false' }, 'Secret one: insecure must be true or false'],
  [{ tlsClientCertData: 'cert' }, 'needs both tlsClientCertData and tlsClientCertKey'],
])('%j is refused by name', (fields, problem) => {
  expect(findRepository(APP, 'shop', [own(fields)]).problem).toContain(problem);
});

test('a URL is shown without its credentials', () => {
  expect(displayRepoUrl('https://token@example.com/a')).toBe('https://example.com/a');
  expect(displayRepoUrl('ssh://git:secret@example.com/a')).toBe('ssh://git@example.com/a');
});
