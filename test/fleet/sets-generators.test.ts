// What every generator must do, and what only Git's does.

import { randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { applicationSetKind } from '../../src/api/application-set.ts';
import { typeOf } from '../../src/api/kind.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { previewSet } from '../../src/operations/appset/preview.ts';
import { widgets } from '../delivery/manifests.ts';
import { connectionTo } from '../support/controllers.ts';
import { freshRepository, linkTo } from '../support/git.ts';
import { freshNamespace, managementCluster } from '../support/servers.ts';
import { serve, serveGithub } from './remote-stand-ins.ts';
import { IN_CLUSTER, templateOf } from './sets-scene.ts';

const GROUP = `g${randomBytes(4).toString('hex')}.example.com`;
const TOKEN = 'hunter2';
const BROKEN = { status: 500, body: { message: 'Server Error' } };

let cluster, client, namespace, repo;

const send = async (path, body) => expect((await cluster.request('POST', path, body)).status).toBe(201);
const store = (plural, name, content, labels = {}) =>
  send(`/api/v1/namespaces/${namespace}/${plural}`, { metadata: { name, labels }, ...content });

beforeAll(async () => {
  [cluster, namespace, repo] = await Promise.all([managementCluster(), freshNamespace(), freshRepository()]);
  client = new KubeClient(connectionTo(cluster));

  for (const name of ['b', 'a']) {
    const stringData = { name, server: `https://${name}.example.com`, config: JSON.stringify({ bearerToken: TOKEN }) };
    await store('secrets', name, { stringData }, { 'argocd.argoproj.io/secret-type': 'cluster', fleet: 'shop' });
  }
  await store('secrets', 'keys', { stringData: { token: TOKEN } }, { 'app.kubernetes.io/part-of': 'argocd' });

  await send('/apis/apiextensions.k8s.io/v1/customresourcedefinitions', widgets(GROUP).crd);
  const path = `/apis/${GROUP}/v1/namespaces/${namespace}/widgets`;
  await vi.waitUntil(async () => (await cluster.request('GET', path)).status === 200, { timeout: 60_000 });

  const type = { apiVersion: `${GROUP}/v1`, kind: 'Widget' };
  const decisions = ['a', 'unregistered', 'b'].map((clusterName) => ({ clusterName }));
  const data = { apiVersion: type.apiVersion, kind: 'widgets', statusListKey: 'decisions', matchKey: 'clusterName' };

  await send(path, { ...type, metadata: { name: 'decided' }, status: { decisions } });
  await send(path, { ...type, metadata: { name: 'undecided' } });
  await store('configmaps', 'placement', { data });

  await repo.commit({
    'apps/a/config.yaml': { team: { name: 'red' } },
    'apps/b/config.yaml': { team: { name: 'blue' } },
    'apps/.hidden/README': '',
    'envs/eu/My_Env/list.json': '[{"size": 1}, {"size": 2}]',
    'envs/empty.json': '',
    'envs/linked.json': linkTo('../apps/a/config.yaml'),
    'bad/1.yaml': { fine: true },
    'bad/2.yaml': 'password: [',
    'out/passwd.yaml': linkTo('../../elsewhere'),
  });
});

async function preview(entry, goTemplate, name, text) {
  const template = templateOf(
    { source: { repoURL: repo.url }, destination: { server: IN_CLUSTER } },
    { name, annotations: { text } },
  );
  const set = {
    ...typeOf(applicationSetKind),
    metadata: { namespace, name: 'shop' },
    spec: { goTemplate, generators: [entry], template },
  };
  const { candidates, problems } = await previewSet(client, set);

  return {
    texts: candidates.map(({ generated }) => generated.metadata.annotations.text),
    problem: problems[0]?.message,
  };
}

const git = (settings) => ({ repoURL: repo.url, revision: 'main', ...settings });
const tokenRef = { secretName: 'keys', key: 'token' };
const letters = { list: { elements: [{ name: 'a' }, { name: 'b' }] } };
const unreadable = () => ({ git: git({ files: [{ path: 'bad/*' }] }) });

async function github(world, isBroken) {
  const served = await serveGithub({ token: TOKEN, ...world });
  served.intercept = () => (isBroken ? BROKEN : undefined);

  return { api: served.url, tokenRef };
}

async function plugin(isBroken) {
  const { url } = await serve(() => (isBroken ? BROKEN : { body: { output: { parameters: letters.list.elements } } }));
  const name = `plugin-${new URL(url).port}`;

  await store('configmaps', name, { data: { baseUrl: url, token: '$keys:token' } });
  return { configMapRef: { name } };
}

/** Each gives two results, whose parameter `key` is `a` and `b`. With `isBroken` it cannot give them all. */
const GENERATORS = [
  {
    type: 'list',
    key: 'name',
    hasValues: false,
    settings: (isBroken) => ({ ...letters.list, elementsYaml: isBroken ? '[' : '' }),
  },
  {
    type: 'clusters',
    key: 'name',
    settings: (isBroken) => ({
      selector: { matchLabels: { fleet: 'shop' } },
      ...(isBroken && { values: { x: '{{fail "no"}}' } }),
    }),
  },
  {
    type: 'git',
    key: 'path.basename',
    settings: (isBroken) => git({ directories: [{ path: 'apps/*' }], ...(isBroken && { revision: 'absent' }) }),
  },
  {
    type: 'git',
    key: 'path.basename',
    settings: (isBroken) => (isBroken ? unreadable().git : git({ files: [{ path: 'apps/**/config.yaml' }] })),
  },
  {
    type: 'clusterDecisionResource',
    key: 'name',
    settings: (isBroken) => ({ configMapRef: 'placement', name: isBroken ? 'undecided' : 'decided' }),
  },
  {
    type: 'scmProvider',
    key: 'repository',
    settings: async (isBroken) => ({
      github: { organization: 'acme', ...(await github({ repositories: [{ name: 'a' }, { name: 'b' }] }, isBroken)) },
    }),
  },
  {
    type: 'pullRequest',
    key: 'branch',
    settings: async (isBroken) => ({
      github: {
        owner: 'acme',
        repo: 'web',
        ...(await github(
          {
            pulls: [
              { number: 1, branch: 'a' },
              { number: 2, branch: 'b' },
            ],
          },
          isBroken,
        )),
      },
    }),
  },
  { type: 'plugin', key: 'name', settings: plugin },
  {
    type: 'matrix',
    key: 'name',
    hasValues: false,
    settings: (isBroken) => ({ generators: [letters, isBroken ? unreadable() : { list: { elements: [{}] } }] }),
  },
  {
    type: 'merge',
    key: 'name',
    hasValues: false,
    settings: (isBroken) => ({ mergeKeys: ['name'], generators: [letters, isBroken ? unreadable() : letters] }),
  },
];

describe.each(GENERATORS)('generator %#, $type', ({ type, key, hasValues = true, settings }) => {
  test.each([true, false])('gives its parameters and values, with goTemplate %s', async (goTemplate) => {
    const tag = (name) => `{{${goTemplate ? '.' : ''}${name}}}`;
    const entry = { [type]: { ...(await settings(false)), ...(hasValues && { values: { copy: tag(key) } }) } };

    expect(await preview(entry, goTemplate, tag(key), tag(hasValues ? 'values.copy' : key))).toEqual({
      texts: ['a', 'b'],
    });
  });

  test('keeps to its selector and its template, and gives no credential', async () => {
    const template = { metadata: { annotations: { text: '{{toJson .}}' } } };
    const entry = { [type]: { ...(await settings(false)), template }, selector: { matchLabels: { [key]: 'b' } } };
    const { texts } = await preview(entry, true, `{{.${key}}}`, 'overridden');

    expect(texts).toEqual([expect.stringContaining('"b"')]);
    expect(texts[0]).not.toContain(TOKEN);
  });

  test('gives nothing but a refusal that names it when it cannot give all', async () => {
    const { texts, problem } = await preview({ [type]: await settings(true) }, true, `{{.${key}}}`, '');

    expect(texts).toEqual([]);
    expect(problem).toContain(`spec.generators[0].${type}`);
    expect(problem).not.toContain(TOKEN);
  });
});

describe('git', () => {
  const parameters = async (settings) => {
    const { texts, problem } = await preview({ git: git(settings) }, true, 'a{{toJson . | sha1sum}}', '{{toJson .}}');
    return problem ?? texts.map((text) => JSON.parse(text));
  };

  test('a wildcard for folders passes no slash, and an exclusion wins wherever it stands', async () => {
    const directories = [{ path: 'apps/b', exclude: true }, { path: 'apps/*' }, { path: 'envs/**' }];

    expect((await parameters({ directories })).map(({ path }) => path.path).sort()).toEqual(['apps/a', 'envs/eu']);
  });

  test('a wildcard for files passes slashes, a list gives several results, and an empty file one', async () => {
    const found = await parameters({ files: [{ path: 'envs/*.json' }], pathParamPrefix: 'env' });

    expect(found).toHaveLength(4);
    expect(found).toContainEqual({
      team: { name: 'red' },
      env: { path: expect.objectContaining({ filename: 'linked.json' }) },
    });
    expect(found).toContainEqual({
      size: 2,
      env: {
        path: {
          path: 'envs/eu/My_Env',
          segments: ['envs', 'eu', 'My_Env'],
          basename: 'My_Env',
          basenameNormalized: 'my-env',
          filename: 'list.json',
          filenameNormalized: 'list.json',
        },
      },
    });
  });

  test('the plain dialect gets flat names', async () => {
    const files = [{ path: 'apps/*.yaml' }, { path: 'apps/b', exclude: true }];
    const text = '{{at.path}} {{at.path[0]}} {{at.path.filename}} {{team.name}}';

    expect(await preview({ git: git({ files, pathParamPrefix: 'at' }) }, false, 'x', text)).toEqual({
      texts: ['apps/a apps config.yaml red'],
    });
  });

  test('a link out of the repository, or a file that does not parse, is named', async () => {
    expect(await parameters({ files: [{ path: 'out/*' }] })).toContain('the link out/passwd.yaml');
    expect(await parameters({ files: [{ path: 'bad/*' }] })).toContain('bad/2.yaml: ');
  });
});
