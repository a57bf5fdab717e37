// A chart repository, and a stand-in for an OCI registry that follows the distribution specification.

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { runProgram } from '../../src/base/subprocess.ts';
import { writeFiles } from '../support/git.ts';
import { supervisor } from '../support/servers.ts';
import { chartAt, install } from './rendering.ts';

export const CREDENTIALS = { username: 'reader', password: 'correct-horse' };
const BASIC = `Basic ${btoa('reader:correct-horse')}`;

const helm = async (...args) => runProgram(join(await install(), 'helm'), args, { timeoutMs: 60_000 });

/** `handle` gives `[status, body, headers]`, or nothing to leave the request waiting. */
export async function serve(handle, tls?) {
  const requests = [];

  const listener = (request, response) => {
    requests.push({ path: request.url, authorization: request.headers.authorization });

    const [status, body, headers] = handle(request) ?? [];
    if (status) response.writeHead(status, headers).end(body);
  };

  const server = tls ? createTlsServer(tls, listener) : createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  supervisor().defer(() => server.close().closeAllConnections());

  const host = `127.0.0.1:${server.address().port}`;
  return { host, url: `${tls ? 'https' : 'http'}://${host}`, requests };
}

/** Has Helm package these versions of the chart `db`, and index them. Resolves to a reader of the files. */
export async function publish(versions: string[], files = {}) {
  const folder = supervisor().folder('charts');
  const sources = versions.map((version) => join(folder, 'sources', version));

  for (const [index, version] of versions.entries()) {
    writeFiles(sources[index], {
      ...chartAt('.', { name: 'db', version }, '{ version: {{ .Chart.Version }} }'),
      ...files,
    });
  }

  await helm('package', `--destination=${folder}`, ...sources);
  await helm('repo', 'index', folder);

  return (name) => readFileSync(join(folder, name));
}

export function needingPassword(handle) {
  return (request) => (request.headers.authorization === BASIC ? handle(request) : [401, '']);
}

/** Holds `team/db`. It wants a token, lists one tag a page, and keeps its blobs on another server. */
export async function serveRegistry(archives: Record<string, Buffer>) {
  const digestOf = (archive) => `sha256:${createHash('sha256').update(archive).digest('hex')}`;
  const tags = Object.keys(archives);

  const storage = await serve(({ url }) => [200, Object.values(archives).find((each) => `/${digestOf(each)}` === url)]);
  const grant = needingPassword(() => [200, JSON.stringify({ token: 'granted' })]);

  const registry = await serve((request) => {
    const { pathname, searchParams } = new URL(request.url, registry.url);
    if (pathname === '/token' && searchParams.get('scope') === 'repository:team/db:pull') return grant(request);

    if (request.headers.authorization !== 'Bearer granted') {
      return [401, '', { 'www-authenticate': `Bearer realm="${registry.url}/token",service="registry"` }];
    }

    const [, kind, reference] = /^\/v2\/team\/db\/(\w+)\/(.*)/.exec(pathname) ?? [];
    if (kind === 'blobs') return [307, '', { location: `${storage.url}/${reference}` }];

    if (kind === 'tags') {
      const tag = tags[tags.indexOf(searchParams.get('last')) + 1];
      const more = tag === tags.at(-1) ? {} : { link: `<${pathname}?n=1&last=${tag}>; rel="next"` };
      return [200, JSON.stringify({ name: 'team/db', tags: [tag] }), more];
    }

    if (kind !== 'manifests' || !archives[reference]) return [404, ''];

    const mediaType = 'application/vnd.cncf.helm.chart.content.v1.tar+gzip';
    return [200, JSON.stringify({ schemaVersion: 2, layers: [{ mediaType, digest: digestOf(archives[reference]) }] })];
  });

  return { ...registry, storage };
}
