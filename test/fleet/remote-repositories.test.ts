import { describe, expect, test } from 'vitest';
import { generateFromScmProvider } from '../../src/controllers/fleet/generators/remote/scm-provider.ts';
import { remoteContext } from './remote-context.ts';
import { serveGithub, serveGitlab, shaOf } from './remote-stand-ins.ts';

const { context, tokenRef } = await remoteContext();

const HOSTS = {
  github: { serve: serveGithub, names: { organization: 'acme' } },
  gitlab: { serve: serveGitlab, names: { group: 'acme' } },
};

async function hostWith(provider, world) {
  const server = await HOSTS[provider].serve(world);

  const generate = ({ filters, cloneProtocol, goTemplate = true, ...own } = {}) =>
    generateFromScmProvider(
      { [provider]: { ...HOSTS[provider].names, api: server.url, ...own }, filters, cloneProtocol },
      { ...context, goTemplate },
    );

  const chosen = async (settings?) => {
    const { value, problem } = await generate(settings);
    return problem ?? value.map(({ repository, branch }) => `${repository}@${branch}`);
  };

  return { server, generate, chosen };
}

const numbered = (count) => Array.from({ length: count }, (_, index) => ({ name: `app-${index}` }));

describe.each(['github', 'gitlab'])('%s', (provider) => {
  test('a repository gives its parameters in both dialects', async () => {
    const repositories = [{ name: 'web', branches: { 'Release/1.0_#rc': [], other: [] }, topics: ['eu', 'shop'] }];
    const { generate } = await hostWith(provider, { token: 'sesame', repositories });
    const settings = { tokenRef: await tokenRef('sesame\n') };
    const sha = shaOf('web', 'Release/1.0_#rc');

    const expected = {
      organization: 'acme',
      repository: 'web',
      repository_id: 1,
      url: 'git@git.example:acme/web.git',
      branch: 'Release/1.0_#rc',
      branchNormalized: 'release-1.0--rc',
      sha,
      short_sha: sha.slice(0, 8),
      short_sha_7: sha.slice(0, 7),
      labels: 'eu,shop',
    };

    expect((await generate(settings)).value).toEqual([expected]);
    expect((await generate({ ...settings, goTemplate: false, cloneProtocol: 'https' })).value).toEqual([
      { ...expected, repository_id: '1', url: 'https://git.example/acme/web.git' },
    ]);
  });

  test('every page of repositories and of branches is read, and the result is sorted', async () => {
    const branches = Object.fromEntries(numbered(150).map(({ name }) => [name, []]));
    const { chosen } = await hostWith(provider, { repositories: [{ name: 'web', branches }, ...numbered(205)] });

    const expected = [
      ...numbered(205)
        .map(({ name }) => name)
        .sort()
        .map((name) => `${name}@main`),
      ...Object.keys(branches)
        .sort()
        .map((name) => `web@${name}`),
    ];

    expect(await chosen({ allBranches: true })).toEqual(expected);
  });

  test.each([false, true])('an empty repository gives nothing, with allBranches %s', async (allBranches) => {
    const { chosen } = await hostWith(provider, { repositories: [{ name: 'new', branches: {} }, { name: 'web' }] });

    expect(await chosen({ allBranches })).toEqual(['web@main']);
  });

  const repositories = [
    {
      name: 'api',
      topics: ['go', 'deploy-ok'],
      branches: { main: ['k8s/app.yaml'], 'release/1': ['k8s/app.yaml', 'off'] },
    },
    { name: 'docs', branches: { main: ['a b/c#?%.md'] } },
    { name: 'web', topics: ['js'], branches: { main: ['helm/Chart.yaml'], 'release/2': [] } },
  ];

  test.each([
    [[{ repositoryMatch: '(?i)^W' }], ['web@main', 'web@release/2']],
    [[{ labelMatch: '^deploy' }], ['api@main', 'api@release/1']],
    [[{ labelMatch: '', branchMatch: 'main' }], ['api@main', 'web@main']],
    [[{ branchMatch: '^release/' }], ['api@release/1', 'web@release/2']],
    [[{ pathsExist: ['k8s/app.yaml'], pathsDoNotExist: ['off'] }], ['api@main']],
    [
      [{ pathsExist: ['helm/'] }, { pathsExist: ['/off'] }],
      ['api@release/1', 'web@main'],
    ],
    [[{ pathsExist: ['helm', 'k8s'] }], []],
    [[{ pathsExist: ['a b/c#?%.md', '.'] }], ['docs@main']],
    [
      [{ repositoryMatch: 'docs' }, { labelMatch: 'js' }],
      ['docs@main', 'web@main', 'web@release/2'],
    ],
    [[{ repositoryMatch: 'api' }, { branchMatch: 'main' }], ['api@main']],
    [[{}, { repositoryMatch: 'docs' }], ['docs@main']],
  ])('the filters %j choose %j', async (filters, expected) => {
    const { chosen } = await hostWith(provider, { repositories });

    expect(await chosen({ filters, allBranches: true })).toEqual(expected);
  });

  test('nothing is asked about a repository that no filter can pass', async () => {
    const { chosen, server } = await hostWith(provider, { repositories: numbered(50) });

    expect(await chosen({ filters: [{ repositoryMatch: '^app-7$', branchMatch: 'main' }] })).toEqual(['app-7@main']);
    expect(server.requests).toHaveLength(2);
  });

  test('a path that cannot be checked is not taken for one that is absent', async () => {
    const { chosen, server } = await hostWith(provider, { repositories });
    server.intercept = ({ query }) => (query.ref === shaOf('web', 'main') ? { status: 500 } : undefined);

    expect(await chosen({ filters: [{ pathsDoNotExist: ['off'] }] })).toMatch(
      /^cannot read off in acme\/web: Git(Hub|Lab) answered HTTP 500$/,
    );
  });

  test('eight requests run at once, and after a failure no more are begun', async () => {
    const { chosen, server } = await hostWith(provider, { repositories: numbered(60) });

    // Holds the answers until eight are wanted.
    const held = [];
    server.intercept = ({ url }) => {
      if (!url.pathname.includes('/branches/')) return undefined;

      return new Promise((resolve) => {
        if (held.push(resolve) >= 8) for (const answer of held) answer({ status: 502 });
      });
    };

    expect(await chosen()).toMatch(/^cannot read branch main of acme\/app-0: Git(Hub|Lab) answered HTTP 502$/);
    expect(server.mostAtOnce).toBe(8);
    expect(server.requests).toHaveLength(1 + 8);
  });

  test('a private organization asks for a token, and a wrong token is blamed', async () => {
    const { chosen } = await hostWith(provider, { token: 'sesame' });

    expect(await chosen()).toMatch(/of acme: Git(Hub|Lab) answered HTTP 404; check the name, and set tokenRef/);
    expect(await chosen({ tokenRef: await tokenRef('barley') })).toMatch(/HTTP 401 \(.+\); check the token/);
  });
});

test("GitHub's archived repositories are there unless they are excluded", async () => {
  const { chosen } = await hostWith('github', { repositories: [{ name: 'old', archived: true }, { name: 'web' }] });

  expect(await chosen()).toEqual(['old@main', 'web@main']);
  expect(await chosen({ excludeArchivedRepos: true })).toEqual(['web@main']);
});

test.each([
  [{}, ['old', 'web', 'lent']],
  [{ includeSubgroups: true }, ['deep', 'old', 'web', 'lent']],
  [{ includeSharedProjects: false }, ['old', 'web']],
  [{ includeArchivedRepos: false }, ['web', 'lent']],
  [{ includeArchivedRepos: true }, ['old', 'web', 'lent']],
  [{ topic: 'c++ & go' }, ['web']],
  [{ group: 'acme/eu.west', includeSharedProjects: false }, ['deep']],
])('a GitLab group with %j has the projects %j', async (settings, names) => {
  const repositories = [
    { name: 'web', topics: ['c++ & go'] },
    { name: 'old', archived: true },
    { name: 'deep', owner: 'acme/eu.west' },
    { name: 'lent', owner: 'other', shared: true },
  ];
  const { chosen } = await hostWith('gitlab', { repositories });

  expect(await chosen(settings)).toEqual(names.map((name) => `${name}@main`));
});

test('an old GitLab, which has tags for topics and lists a missing folder as empty, is understood', async () => {
  const repositories = [
    { name: 'api', topics: ['live'], branches: { main: ['k8s/app.yaml'] } },
    { name: 'web', topics: ['live'] },
  ];
  const { chosen } = await hostWith('gitlab', { isOld: true, repositories });

  expect(await chosen({ filters: [{ labelMatch: 'live', pathsExist: ['k8s'] }] })).toEqual(['api@main']);
});
