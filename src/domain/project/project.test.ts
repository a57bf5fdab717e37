import { describe, expect, test } from 'vitest';
import { appOf, clusterOf, opened, projectOf, secretOf, tryProject } from '../../../test/project/objects.ts';
import { openProject } from './project.ts';

const ANYWHERE = { destinations: [{ server: '*', namespace: '*' }] };
const NOTHING = { projects: { items: [], invalid: [] }, secrets: [], settings: {} };

const blue = clusterOf();
const role = { group: 'rbac.authorization.k8s.io', kind: 'ClusterRole', namespace: '', name: 'team-reader' };
const quota = { group: '', kind: 'ResourceQuota', namespace: 'web', name: 'limits' };

describe('opening', () => {
  test('a missing project default allows everything, and any other missing one nothing', () => {
    const { value: project } = openProject('default', NOTHING);

    expect(project.sourceObjection('git@host:a/b/c.git')).toBeUndefined();
    expect(project.resourceObjection(role, blue)).toBeUndefined();
    expect(project.resourceObjection(quota, blue)).toBeUndefined();
    expect(openProject('team', NOTHING).problem).toMatch(/AppProject team does not exist; .*proj create team/);
  });

  test('a project default that is stored counts, even when it is empty or unreadable', () => {
    const object = projectOf({}, { name: 'default' });
    const open = (projects) => openProject('default', { ...NOTHING, projects: { ...NOTHING.projects, ...projects } });

    expect(open({ items: [object] }).value.sourceObjection('https://host/a')).toContain('does not allow');
    expect(open({ invalid: [{ object, problem: 'spec: wrong' }] }).problem).toContain('is invalid: spec: wrong');
  });

  test.each([
    [{ signatureKeys: [{ keyID: 'ABCD' }] }, 'spec.signatureKeys'],
    [{ sourceIntegrity: { git: {} } }, 'spec.sourceIntegrity'],
    [{ destinationServiceAccounts: [{ server: '*', defaultServiceAccount: 'a' }] }, 'spec.destinationServiceAccounts'],
    [{ destinations: [{ server: '*', namespaces: 'a' }] }, 'spec.destinations[0].namespaces'],
    [{ sourceRepos: ['*', '!*'] }, 'spec.sourceRepos[1]'],
    [{ destinations: [{ server: '*', namespace: '!{kube-system' }] }, 'spec.destinations[0].namespace'],
    [{ syncWindows: [{ kind: 'deny', schedule: '0 0 30 2 *', duration: '1h' }] }, 'never comes'],
  ])('%j is refused by name', (spec, field) => {
    expect(tryProject(spec).problem).toContain(field);
  });

  test('a field that is harmless gives a warning, and an empty one not even that', () => {
    expect(opened({ orphanedResources: {}, sourceNamespaces: ['a'] }).warnings).toEqual([
      expect.stringContaining('AppProject team: spec.orphanedResources'),
      expect.stringContaining('spec.sourceNamespaces'),
    ]);
    expect(opened({ signatureKeys: [], sourceNamespaces: [], roles: [{ name: 'ci' }] }).warnings).toEqual([]);
  });
});

describe('sources', () => {
  test.each([
    'https://host/secret/a',
    'HTTPS://host/secret/a.git/',
    'https://user:hunter2@host/secret/a',
    'https://host:443/secret/a',
    'https://host/open/../secret/a',
    'ssh://git@host:22/secret/a',
  ])('no spelling gets round an exclusion: %s', (url) => {
    const project = opened({ sourceRepos: ['!https://host/secret/*', '!git@host:secret/*', '*'] });

    expect(project.sourceObjection(url)).toMatch(/^AppProject team does not allow the repository/);
    expect(project.sourceObjection(url)).not.toContain('hunter2');
    expect(project.sourceObjection('https://host/open/a')).toBeUndefined();
  });

  test("a project may read its own repositories unless it excludes them, and a Secret's URL is no pattern", () => {
    const secrets = [
      secretOf('repository', { url: 'https://host/own.git', project: 'team' }),
      secretOf('repository', { url: 'https://host/*', project: 'team' }),
      secretOf('repository', { url: 'https://host/theirs', project: 'other' }),
      secretOf('repo-creds', { url: 'https://host/theirs', project: 'team' }),
    ];

    expect(opened({}, { secrets }).sourceObjection('https://host/own')).toBeUndefined();
    expect(opened({}, { secrets }).sourceObjection('https://host/theirs')).toContain('okractl proj add-source team');
    expect(opened({ sourceRepos: ['!https://host/own'] }, { secrets }).sourceObjection('https://host/own')).toContain(
      'excludes',
    );
  });
});

describe('destinations', () => {
  test('a server matches as EKS prints it, and with the default port', () => {
    for (const server of ['https://BLUE.example', 'https://blue.example:443/', 'https://*:443']) {
      expect(
        opened({ destinations: [{ server, namespace: 'web' }] }).destinationObjection(blue, 'web'),
      ).toBeUndefined();
    }
    expect(
      opened({ destinations: [{ server: 'https://*:6443', namespace: 'web' }] }).destinationObjection(blue, 'web'),
    ).toBeDefined();
  });

  test('a namespace is excluded from a cluster that the rule names', () => {
    const project = opened({ destinations: [{ name: 'blue', namespace: '!kube-*' }, ...ANYWHERE.destinations] });

    expect(project.destinationObjection(blue, 'kube-system')).toContain('excludes it');
    expect(project.destinationObjection(clusterOf({ name: 'green' }), 'kube-system')).toBeUndefined();
  });

  test.each([
    [blue, 'web', '--name blue web', { name: 'blue' }],
    [clusterOf({ name: "Jo's lab" }), '', `--name 'Jo'\\''s lab' ''`, { name: "Jo's lab" }],
    [clusterOf({ name: blue.server }), 'web', 'https://blue.example web', { server: blue.server }],
  ])('a refusal gives the command whose entry ends it (%#)', (cluster, namespace, words, entry) => {
    expect(opened({}).destinationObjection(cluster, namespace)).toContain(
      `\`okractl proj add-destination team ${words}\``,
    );
    expect(
      opened({ destinations: [{ ...entry, namespace }] }).destinationObjection(cluster, namespace),
    ).toBeUndefined();
  });

  test("a scoped cluster is its project's alone, within the namespaces of its Secret", () => {
    const own = clusterOf({ project: 'team', secret: secretOf('cluster', { namespaces: 'web, api' }) });

    expect(opened({}).destinationObjection(own, 'api')).toBeUndefined();
    expect(opened({}).destinationObjection(own, 'db')).toContain('does not allow namespace db in cluster blue');
    expect(opened(ANYWHERE).destinationObjection(clusterOf({ project: 'other' }), 'web')).toContain(
      'belongs to project other',
    );
  });
});

describe('resources', () => {
  const objection = (spec, ref) => opened({ ...ANYWHERE, ...spec }).resourceObjection(ref, blue);
  const all = [{ group: '*', kind: '*' }];

  test('a cluster-wide kind must be allowed, and a denial wins', () => {
    expect(objection({}, role)).toContain('allow-cluster-resource team');
    expect(objection({ clusterResourceWhitelist: [{ ...all[0], name: 'team-*' }] }, role)).toBeUndefined();
    expect(objection({ clusterResourceWhitelist: [{ ...all[0], name: '[^t]*' }] }, role)).toBeDefined();
    expect(objection({ clusterResourceWhitelist: all, clusterResourceBlacklist: all }, role)).toContain('Blacklist');
  });

  test('a namespaced kind passes until there is a list, even an empty allow list', () => {
    expect(objection({}, quota)).toBeUndefined();
    expect(objection({ namespaceResourceWhitelist: [] }, quota)).toBeDefined();
    expect(objection({ namespaceResourceBlacklist: [{ group: '', kind: 'Resource*' }] }, quota)).toBeDefined();
    expect(objection({ namespaceResourceBlacklist: [{ group: 'apps', kind: '*' }] }, quota)).toBeUndefined();
  });

  test("a resource's own namespace must be a destination", () => {
    expect(objection({ destinations: [{ server: '*', namespace: 'api' }] }, quota)).toContain('namespace web');
  });
});

describe('global projects', () => {
  const settings = { globalProjects: '- {projectName: base, labelSelector: {matchLabels: {tier: prod}}}' };
  const base = projectOf(
    {
      sourceRepos: ['https://host/*'],
      namespaceResourceBlacklist: [{ group: '', kind: 'ResourceQuota' }],
      syncWindows: [{ kind: 'deny', schedule: '* * * * *', duration: '1h', applications: ['*'] }],
    },
    { name: 'base' },
  );

  test.each([
    ['prod', [false, true, true]],
    ['dev', [true, false, false]],
  ])('a project of tier %s inherits only if the selector matches', (tier, objects) => {
    const project = opened(ANYWHERE, { settings, others: [base], labels: { tier } });

    const objections = [
      project.sourceObjection('https://host/a'),
      project.resourceObjection(quota, blue),
      project.windowObjection(appOf(), blue, { manual: false, now: Date.parse('2030-01-01') }),
    ];
    expect(objections.map(Boolean)).toEqual(objects);
  });

  test('a global project that is missing, or a setting that is wrong, refuses', () => {
    expect(tryProject({}, { settings, labels: { tier: 'prod' } }).problem).toMatch(
      /inherits from base.*does not exist/,
    );
    expect(tryProject({}, { settings: { globalProjects: '- {project: a}' } }).problem).toContain(
      'globalProjects in ConfigMap',
    );
  });
});
