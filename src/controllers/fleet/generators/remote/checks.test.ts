// Nothing here sends a request.

import { expect, test } from 'vitest';
import { githubRoot } from './github.ts';
import { gitlabRoot } from './gitlab.ts';
import { pluginProblem } from './plugin.ts';
import { pullRequestProblem } from './pull-request.ts';
import { scmProviderProblem } from './scm-provider.ts';

const github = { organization: 'acme' };
const gitlab = { group: 'acme' };

test.each(['gitea', 'bitbucket', 'bitbucketServer', 'azureDevOps', 'azuredevops', 'awsCodeCommit'])(
  'the provider %s is refused by name',
  (name) => {
    expect(scmProviderProblem({ github, [name]: {} })).toContain(`${name} is not a provider that okra supports`);
    expect(pullRequestProblem({ [name]: {} })).toContain(`${name} is not a provider that okra supports`);
  },
);

test.each([
  [{}, 'it names no provider'],
  [{ github, gitlab }, 'github and gitlab are both set'],
  [{ github: { ...github, appSecretName: 'app' } }, 'github.appSecretName: okra does not sign in as a GitHub App'],
  [{ github: { organization: '..' } }, 'github.organization: ".." is not a name'],
  [{ gitlab: { group: '' } }, 'gitlab.group: "" is not a name'],
  [{ gitlab: { ...gitlab, tokenRef: { secretName: '', key: 'a' } } }, 'gitlab.tokenRef.secretName: "" is not a name'],
  [{ gitlab: { ...gitlab, api: 'git.example' } }, 'gitlab.api: it is not a URL'],
  [{ gitlab: { ...gitlab, api: 'https://git.example/?a=b' } }, 'gitlab.api has a query'],
  [{ github, cloneProtocol: 'git' }, 'cloneProtocol is "git"; write one of ssh, https'],
  [{ github, filters: [{}, { repositoryMatch: '^(?!old)' }] }, 'filters[1].repositoryMatch: "^(?!old)" is not a valid'],
  [{ github, filters: [{ labelMatch: '(' }] }, 'filters[0].labelMatch: '],
  [{ github, filters: [{ branchMatch: '*' }] }, 'filters[0].branchMatch: '],
  [{ github, filters: [{ pathsDoNotExist: ['a/../b'] }] }, 'filters[0].pathsDoNotExist: "a/../b" has ".." in it'],
])('the SCM provider settings %j are refused', (settings, problem) => {
  expect(scmProviderProblem(settings)).toContain(problem);
});

test.each([
  [{ github: { owner: '.', repo: 'web' } }, 'github.owner: "." is not a name'],
  [{ github: { owner: 'acme', repo: '' } }, 'github.repo: "" is not a name'],
  [{ gitlab: { project: '..' } }, 'gitlab.project: ".." is not a name'],
  [{ gitlab: { project: '1', pullRequestState: 'open' } }, 'gitlab.pullRequestState is "open"; write one of opened,'],
  [{ gitlab: { project: '1' }, filters: [{ branchMatch: '(' }] }, 'filters[0].branchMatch: '],
  [{ gitlab: { project: '1' }, filters: [{ targetBranchMatch: '(' }] }, 'filters[0].targetBranchMatch: '],
  [{ gitlab: { project: '1' }, filters: [{ titleMatch: '[' }] }, 'filters[0].titleMatch: '],
])('the pull request settings %j are refused', (settings, problem) => {
  expect(pullRequestProblem(settings)).toContain(problem);
});

test('a plugin needs the name of its ConfigMap', () => {
  expect(pluginProblem({ configMapRef: { name: '' } })).toBe('configMapRef.name: "" is not a name');
  expect(pluginProblem({ configMapRef: { name: 'tenants' } })).toBeUndefined();
});

test('a password in a URL is refused, and not repeated', () => {
  expect(scmProviderProblem({ github: { ...github, api: 'https://ada:sesame@git.example' } })).toBe(
    'github.api has a user or a password in it; keep the token in a Secret',
  );
});

test('a template is judged only once it is rendered', () => {
  const repositories = { github: { ...github, api: '{{ .api }}' }, cloneProtocol: '{{ .protocol }}' };
  const pulls = { gitlab: { project: '{{ .repository_id }}', pullRequestState: '{{ .state }}' } };

  expect(scmProviderProblem(repositories)).toBeUndefined();
  expect(pullRequestProblem(pulls)).toBeUndefined();
  expect(scmProviderProblem(repositories, 'rendered')).toContain('github.api: it is not a URL');
  expect(pullRequestProblem(pulls, 'rendered')).toContain('gitlab.pullRequestState is');
});

test('an empty text counts as a field that is not set', () => {
  expect(scmProviderProblem({ github: { ...github, api: '', appSecretName: '' }, cloneProtocol: '' })).toBeUndefined();
});

test.each([
  [undefined, 'https://api.github.com/'],
  ['https://api.acme.ghe.com', 'https://api.acme.ghe.com/'],
  ['https://git.example/', 'https://git.example/api/v3/'],
  ['https://myapi.example', 'https://myapi.example/api/v3/'],
  ['https://git.example/api/v3', 'https://git.example/api/v3/'],
])("GitHub's api %s has its root at %s", (api, root) => {
  expect(githubRoot(api)).toBe(root);
});

test.each([
  ['', 'https://gitlab.com/api/v4/'],
  ['https://git.example:8443/lab', 'https://git.example:8443/lab/api/v4/'],
  ['https://git.example/api/v4', 'https://git.example/api/v4/'],
])("GitLab's api %j has its root at %s", (api, root) => {
  expect(gitlabRoot(api)).toBe(root);
});
