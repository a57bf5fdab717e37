// Charts from repositories and registries, on their own and as dependencies.

import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { runProgram } from '../../src/base/subprocess.ts';
import { toolPath } from '../../src/clients/local/tools.ts';
import { supervisor } from '../support/servers.ts';
import { CREDENTIALS, needingPassword, publish, serve, serveRegistry } from './chart-servers.ts';
import { chartAt, jobFor, objectsFrom, problemOf, renderers, signal } from './rendering.ts';

const { charts } = renderers;
const LONG_PATH = `files/${'long-'.repeat(30)}/é.txt`;

let published;

beforeAll(async () => {
  const files = { 'values.yaml': '{}', 'values-prod.yaml': 'a: 1', [LONG_PATH]: 'found' };
  published = await publish(['1.2.0', '1.10.0', '1.11.0-rc.1', '2.0.0+build'], files);
});

const fromFolder = ({ url }) => [200, published(url.split('/').at(-1))];
const requestTo = (repository, more = {}) => ({ repository, chart: 'db', signal, ...more });
const dependingOn = (...dependencies) => chartAt('app', { dependencies }, '{}');

async function versionsFrom(job, renderer = renderers.helm) {
  return (await objectsFrom(renderer, job)).flatMap(({ data }) => data.version ?? []);
}

test('a range gives its newest version, from one reading of the index until that is too old', async () => {
  const server = await serve(fromFolder);
  const resolve = (range, maxAgeMs = 60_000) =>
    charts.resolve(requestTo({ url: `${server.url}/stable` }), range, maxAgeMs);

  expect(await resolve('1.2.0')).toBe('1.2.0');
  expect(server.requests).toEqual([]);

  const ranges = ['', '1.*', '>=1.0, <2, !=1.10.0', '^1.0.0-0'];
  expect(await Promise.all(ranges.map((each) => resolve(each)))).toEqual([
    '2.0.0+build',
    '1.10.0',
    '1.2.0',
    '1.11.0-rc.1',
  ]);
  expect(await problemOf(resolve('3.x'))).toContain('no version matches "3.x"; the newest is 2.0.0+build');
  expect(await problemOf(resolve('main'))).toContain('"main" is neither a version nor a range');
  expect(server.requests).toMatchObject([{ path: '/stable/index.yaml' }]);

  await resolve('*', 0);
  expect(server.requests).toHaveLength(2);
});

test('a downloaded chart renders with its own value files, and only for those who have the password', async () => {
  const { url } = await serve(needingPassword(fromFolder));
  const files = await charts.open(requestTo({ url, ...CREDENTIALS }), '1.10.0');

  expect(String(await files.read(LONG_PATH))).toBe('found');
  expect(await versionsFrom(jobFor({}, { helm: { valueFiles: ['values-prod.yaml'] } }, { files, path: '' }))).toEqual([
    '1.10.0',
  ]);

  expect(await problemOf(charts.open(requestTo({ url: url.replace('//', '//reader:wrong@') }), '1.10.0'))).toBe(
    `chart db in ${url}: the server answers 401 for index.yaml; check the credentials in the repository's Secret`,
  );
});

test('credentials go to another host that the index names only with passCredentials', async () => {
  const other = await serve(needingPassword(fromFolder));
  const index = JSON.stringify({ entries: { db: [{ version: '1.2.0', urls: [`${other.url}/db-1.2.0.tgz`] }] } });
  const repository = { url: (await serve(() => [200, index])).url, ...CREDENTIALS };

  expect(await problemOf(charts.open(requestTo(repository), '1.2.0'))).toContain('set helm.passCredentials');
  expect(other.requests).toMatchObject([{ authorization: undefined }]);

  const files = await charts.open(requestTo(repository, { passCredentials: true }), '1.2.0');
  expect(await files.entry('Chart.yaml')).toMatchObject({ type: 'file' });
});

test("a registry's tags are paged through with a token, which its storage never sees", async () => {
  const registry = await serveRegistry({
    '1.2.0': published('db-1.2.0.tgz'),
    latest: published('db-1.2.0.tgz'),
    '2.0.0_build': published('db-2.0.0+build.tgz'),
  });
  const repository = { url: `${registry.host}/team`, plainHttp: true };
  const request = requestTo({ ...repository, ...CREDENTIALS });

  expect(await charts.resolve(request, '*', 0)).toBe('2.0.0+build');
  expect(String(await (await charts.open(request, '2.0.0+build')).read('Chart.yaml'))).toContain('2.0.0+build');
  expect(registry.storage.requests).toMatchObject([{ authorization: undefined }]);

  expect(await problemOf(charts.open(request, '3.0.0'))).toContain('404 for tag 3.0.0');
  expect(await problemOf(charts.open(requestTo(repository), '2.0.0+build'))).toContain('401 for a token');
});

test('dependencies come from repositories and registries with their credentials, if the project allows', async () => {
  const server = await serve(needingPassword(fromFolder));
  const registry = await serveRegistry({ '1.2.0': published('db-1.2.0.tgz') });
  const files = dependingOn(
    { name: 'db', version: '~1.10', repository: '@stable' },
    { name: 'db', alias: 'old', version: '1.2.0', repository: `oci://${registry.host}/team` },
  );

  const chartRepository = (url) => ({ url: url === '@stable' ? server.url : url, plainHttp: true, ...CREDENTIALS });
  expect((await versionsFrom(jobFor(files, {}, { chartRepository }))).sort()).toEqual(['1.10.0', '1.2.0']);

  const sourceObjection = (url) => (url === `${registry.host}/team` ? 'not allowed' : undefined);
  expect(await problemOf(renderers.helm.prepare(jobFor(files, {}, { chartRepository, sourceObjection })))).toBe(
    'app/Chart.yaml: dependency db: not allowed',
  );

  const keyFor = async (project) =>
    (await renderers.helm.prepare(jobFor(files, {}, { chartRepository, app: { name: 'web', project } }))).key;
  expect(await keyFor('shop')).not.toBe(await keyFor('bank'));
});

test('a lock file chooses the version, and a chart that is held is not downloaded', async () => {
  const server = await serve(fromFolder);
  const files = dependingOn({ name: 'db', version: '1.x', repository: server.url });
  const locked = (version) => jobFor({ ...files, 'app/Chart.lock': { dependencies: [{ name: 'db', version }] } });

  expect(await versionsFrom(jobFor({ ...files, 'app/charts/db-1.2.0.tgz': published('db-1.2.0.tgz') }))).toEqual([
    '1.2.0',
  ]);
  expect(server.requests).toEqual([]);

  expect(await versionsFrom(locked('1.2.0'))).toEqual(['1.2.0']);
  expect(await problemOf(versionsFrom(locked('0.9.0')))).toContain('the lock file is out of date');
});

test("a kustomization's chart is downloaded for it", async () => {
  const { url } = await serve(needingPassword(fromFolder));
  const files = { 'app/kustomization.yaml': { helmCharts: [{ name: 'db', repo: url, version: '1.10.0' }] } };
  const more = {
    settings: { 'kustomize.buildOptions': '--enable-helm' },
    chartRepository: () => ({ url, ...CREDENTIALS }),
  };

  expect(await versionsFrom(jobFor(files, {}, more), renderers.kustomize)).toEqual(['1.10.0']);
});

test("a packaged dependency's schema may not refer to a file either", async () => {
  const read = await publish(['1.0.0'], { 'values.schema.json': '{"$ref": "file:///absent.json"}' });
  const files = { ...chartAt('app'), 'app/charts/db-1.0.0.tgz': read('db-1.0.0.tgz') };

  expect(await problemOf(versionsFrom(jobFor(files)))).toContain('db-1.0.0.tgz/db/values.schema.json: it refers to');
});

test('a repository that does not answer holds up no other render', async () => {
  const silent = await serve(() => undefined);
  const stop = new AbortController();
  const recipe = await renderers.helm.prepare(jobFor(dependingOn({ name: 'db', repository: silent.url })));
  const waiting = Array.from({ length: 10 }, () => problemOf(recipe.render(stop.signal)));

  await expect.poll(() => silent.requests).toHaveLength(1);
  expect(await objectsFrom(renderers.helm, jobFor(chartAt('app')))).toHaveLength(1);

  stop.abort(new Error('stopping'));
  expect(new Set(await Promise.all(waiting))).toEqual(new Set([`chart db in ${silent.url}: stopping`]));
});

test("a server's certificate is checked, and the client's is presented", async () => {
  const cwd = supervisor().folder('tls');
  const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=charts
    -addext subjectAltName=IP:127.0.0.1`.split(/\s+/);
  await runProgram(join(dirname(toolPath('helm')), 'openssl'), args, { cwd, timeoutMs: 60_000 });

  const [cert, key] = ['cert', 'key'].map((name) => readFileSync(join(cwd, name), 'utf8'));
  const handle = (request) => (request.socket.authorized ? fromFolder(request) : [403, '']);
  const { url } = await serve(handle, { cert, key, ca: cert, requestCert: true, rejectUnauthorized: false });
  const resolve = (more) => charts.resolve(requestTo({ url, ...more }), '1.x', 0);

  expect(await problemOf(resolve({ cert, key }))).toContain('self-signed certificate');
  expect(await problemOf(resolve({ ca: cert }))).toContain('403');
  expect(await resolve({ ca: cert, cert, key })).toBe('1.10.0');
  expect(await resolve({ insecure: true, cert, key })).toBe('1.10.0');
});

test.each([
  ['a page that is no index', () => [200, '<html>'], "index.yaml is not a chart repository's index"],
  ['an index without the chart', () => [200, 'entries:\n  other: []\n'], 'the repository has no such chart'],
  ['a circle of redirects', ({ url }) => [302, '', { location: url }], 'redirects more than 5 times'],
  ['a redirect to a file', () => [302, '', { location: 'file:///absent' }], 'not a URL that starts with http'],
  ['a changed archive', (request) => (request.url.endsWith('.tgz') ? [200, 'other'] : fromFolder(request)), 'digest'],
])('%s is refused', async (_, handle, cause) => {
  const { url } = await serve(handle);
  expect(await problemOf(charts.open(requestTo({ url }), '1.2.0'))).toContain(cause);
});
