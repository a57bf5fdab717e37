import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { formatYaml } from '../../src/lang/yaml.ts';
import { freshRepository, linkTo, writeFiles } from '../support/git.ts';
import { supervisor } from '../support/servers.ts';
import { freshSources, manifest, namesIn, noCluster, request } from './fixtures.ts';

const yaml = (name, data?) => formatYaml(manifest(name, data));
const many = Array.from({ length: 1000 }, (_, index) => manifest(`item-${index}`));

let repo;

beforeAll(async () => {
  const outside = supervisor().folder('outside');
  writeFiles(outside, { 'a.yaml': manifest('outside') });

  repo = await freshRepository();
  await repo.commit({
    'app/b.yml': [manifest('b1'), manifest('b2')],
    'app/a.json': JSON.stringify(manifest('a'), null, '\t'),
    'app/env/prod/c.yaml': manifest('c'),
    'app/d.txt': manifest('d'),
    'app/values.yaml': 'replicas: 3\n',
    'app/empty.yaml': '# Nothing yet.\n',
    'app/skipped.yaml': `# +argocd:skip-file-rendering\n${yaml('skipped')}`,
    'saved/bom.yaml': `\uFEFF${yaml('bom')}`,
    'saved/crlf.yaml': `${yaml('crlf', { text: 'one\ntwo\n' })}---\n`.replaceAll('\n', '\r\n'),
    'saved/utf16be.yaml': Buffer.from(`\uFEFF${yaml('be')}`, 'utf16le').swap16(),
    'saved/utf16le.yaml': Buffer.from(`\uFEFF${yaml('le')}`, 'utf16le'),
    'latin/a.yaml': Buffer.from(yaml('a', { town: 'Zürich' }), 'latin1'),
    'large/a.yaml': many,
    'large-broken/a.yaml': [...many, { apiVersion: 'v1', metadata: { name: 'last' } }],
    'typo/a.yaml': 'apiVersion: v1\nknid: Service\nmetadata: {name: a}\n',
    'syntax/a.yaml': 'apiVersion: v1\nkind: Secret\nmetadata: {name: a}\nstringData:\n  key: hunter2: x\n',
    'links/a.yaml': linkTo('../app/env/prod/c.yaml'),
    'links/dangling.yaml': linkTo('gone.yaml'),
    'links/folder': linkTo('../app'),
    'absolute/a.yaml': linkTo(join(outside, 'a.yaml')),
    'climbing/a.yaml': linkTo('../../a.yaml'),
    'loop/a.yaml': linkTo('a.yaml'),
    away: linkTo(outside),
    'overridden/.argocd-source.yaml': { path: 'app', directory: { recurse: true, exclude: 'a.yaml' } },
    'overridden/.argocd-source-web.yaml': { directory: { exclude: 'b.yaml' } },
    'overridden/a.yaml': manifest('a'),
    'overridden/b.yaml': manifest('b'),
    'overridden/more/c.yaml': manifest('c'),
    'bad-override/.argocd-source.yaml': { directory: { recurse: 'sure' } },
  });
});

const at = (path, options = {}, rest = {}) => request({ repoURL: repo.url, path, ...options }, rest);

test('a folder gives its manifests in order, and passes over other files', async () => {
  const { objects, types } = await freshSources().rendering(at('./app/'));

  expect(types).toEqual(['Directory']);
  expect(objects).toEqual([
    { object: manifest('a'), file: 'app/a.json' },
    { object: manifest('b1'), file: 'app/b.yml' },
    { object: manifest('b2'), file: 'app/b.yml' },
  ]);
});

test('recurse, include and exclude choose the files', async () => {
  const { rendering } = freshSources();
  const names = async (directory) => namesIn(await rendering(at('app', { directory }), noCluster, 0));

  expect(await names({ recurse: true })).toEqual(['a', 'b1', 'b2', 'c']);
  expect(await names({ recurse: true, include: '*.yaml' })).toEqual(['c']);
  expect(await names({ recurse: true, exclude: '{a.json,env/*}' })).toEqual(['b1', 'b2']);
  expect(await names({ disableExtensionFilter: true, include: '*.txt' })).toEqual(['d']);
});

test('files are read as people save them, however long', async () => {
  const { rendering } = freshSources();
  const saved = await rendering(at('saved'));

  expect(namesIn(saved)).toEqual(['bom', 'crlf', 'be', 'le']);
  expect(saved.objects[1].object.data.text).toBe('one\ntwo\n');
  expect((await rendering(at('large'))).objects.map(({ object }) => object)).toEqual(many);
});

test('links within the repository are followed', async () => {
  const { rendering } = freshSources();

  expect(namesIn(await rendering(at('links', { directory: { recurse: true } })))).toEqual(['c']);
  expect(namesIn(await rendering(at('links/folder')))).toEqual(['a', 'b1', 'b2']);
});

test("a folder's overrides apply, an Application's own last, but cannot change the path", async () => {
  const { rendering } = freshSources();

  expect(namesIn(await rendering(at('overridden')))).toEqual(['a', 'c']);
  expect(namesIn(await rendering(at('overridden', {}, { name: 'other' })))).toEqual(['b', 'c']);
});

test('what is wrong is named with its place, in a commit and in a working copy alike', async () => {
  const { sources, problem } = freshSources();

  for (const [asked, expected] of [
    [at('syntax'), 'syntax/a.yaml: line 5, column 15: bad indentation of a mapping entry'],
    [at('typo'), 'typo/a.yaml: line 1: kind is missing'],
    [at('large-broken'), 'large-broken/a.yaml: line 6001: kind is missing'],
    [at('latin'), 'latin/a.yaml: line 6: this is not UTF-8 or UTF-16 text; save the file as UTF-8'],
    [at('absolute'), 'the link absolute/a.yaml leads outside the repository'],
    [at('climbing'), 'the link climbing/a.yaml leads outside the repository'],
    [at('loop'), 'the link loop/a.yaml leads through more than 40 links'],
    [at('app', { plugin: {} }), 'plugin is set, but okra runs no config management plugins'],
    [at('app', { helm: {}, directory: {} }), 'directory and helm are both set; keep one'],
    [
      at('app', { directory: { include: '{a' } }),
      'directory.include: "{a" is not a valid pattern: a "{" is not closed',
    ],
    [
      at('bad-override'),
      'bad-override/.argocd-source.yaml: directory.recurse: Invalid input: expected boolean, received string',
    ],
  ]) {
    const local = await sources.renderLocal(asked, join(repo.folder, asked.sources[0].path), repo.folder, noCluster);

    expect(await problem(asked, noCluster, 0)).toBe(`${repo.url}: ${expected}`);
    expect(local.problem).toBe(`${repo.url}: ${expected}`);
  }
});

test('a path that is no folder of the repository is an error', async () => {
  const { problem } = freshSources();

  expect(await problem(at('gone'))).toContain('path gone does not exist');
  expect(await problem(at('app/b.yml'))).toContain('path app/b.yml is a file');
  expect(await problem(at('/app'))).toContain('path /app is absolute');
  expect(await problem(at('app/../..'))).toContain('app/../.. leads outside the repository');
  expect(await problem(at('away'))).toContain('the link away leads outside the repository');
});

test('a working copy is rendered as it is now, and only from within its root', async () => {
  const { sources } = freshSources();
  const root = supervisor().folder('copy');
  const render = (folder) => sources.renderLocal(at('app'), folder, root, noCluster);

  for (const name of ['draft', 'edited']) {
    writeFiles(root, { 'moved/a.yaml': manifest(name) });
    expect(namesIn((await render(join(root, 'moved'))).value)).toEqual([name]);
  }

  expect((await render(repo.folder)).problem).toBe(`${repo.folder} is not inside ${root}`);
  expect((await render(join(root, 'gone'))).problem).toBe(`${root}/gone does not exist`);
});

test('a submodule is read at its pinned commit, if the project may use it', async () => {
  const parent = await freshRepository();
  const relative = `../${repo.folder.split('/').at(-1)}`;

  await parent.commit({
    '.gitmodules': `[submodule "x"]\n\tpath = vendor/x\n\turl = ${relative}\n`,
    'own/a.yaml': manifest('own'),
  });
  await parent.git('update-index', '--add', '--cacheinfo', `160000,${await repo.git('rev-parse', 'HEAD')},vendor/x`);
  await parent.git('commit', '--message=Add a submodule');

  const { rendering, problem } = freshSources();
  const sourceObjection = (url) => (url === repo.url ? 'the project forbids it' : undefined);
  const source = { repoURL: parent.url, path: 'vendor/x/app' };

  expect(namesIn(await rendering(request(source)))).toEqual(['a', 'b1', 'b2']);
  expect(await problem(request(source, { sourceObjection }))).toBe(
    `${parent.url}: submodule vendor/x: ${repo.url}: the project forbids it`,
  );
  expect(namesIn(await rendering(request({ ...source, path: 'own' }, { sourceObjection })))).toEqual(['own']);
});
