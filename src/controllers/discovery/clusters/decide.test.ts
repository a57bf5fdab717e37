import { expect, test } from 'vitest';
import { secretData } from '../../../api/core.ts';
import { applyMergePatch } from '../../../lang/merge-patch.ts';
import { waiting } from '../notices.ts';
import { decide } from './decide.ts';

const setWith = (metadata, uid = 'set-uid') => ({
  apiVersion: 'okra.mumo.co/v1alpha1',
  kind: 'ClusterSet',
  metadata: { name: 'web', namespace: 'argocd', uid },
  spec: { template: { metadata } },
});

const cluster = (name, { region = 'us-east-1', ...more } = {}) => ({
  id: `arn:aws:eks:${region}:123456789012:cluster/${name}`,
  name,
  tags: { role: 'web' },
  access: { state: 'usable', address: { server: `https://${name}.${region}.example`, config: {} } },
  ...more,
});

const run = (clusters, { set = setWith(), secrets = [], gaps = [] } = {}) =>
  decide({ set, inventory: { clusters, gaps }, secrets });

const secretsFor = (clusters, set) => run(clusters, { set }).changes.map(({ object }) => object);
const summary = ({ changes }) => changes.map(({ verb, object }) => `${verb} ${object.metadata.name}`);
const reasons = ({ notices }) => notices.map(({ reason }) => reason);

const handMade = (name, server, config = '{}', labels = {}) => ({
  metadata: { name, labels },
  data: secretData({ server, config }),
});

test('what was decided once needs no further write, in whatever order tags and clusters come', () => {
  const set = setWith({ labels: { name: '{{.clustername}}' } });
  const secrets = secretsFor([cluster('a', { tags: { x: '1', y: '2' } }), cluster('b')], set);

  expect(run([cluster('b'), cluster('a', { tags: { y: '2', x: '1' } })], { set, secrets })).toEqual({
    changes: [],
    notices: [],
  });
});

test('templates see the name, tags, region, account and ARN', () => {
  const all = '{{with .awseks.cluster}}{{.name}} {{.tags.role}} {{.region}} {{.account}} {{.arn}}{{end}}';
  const set = setWith({ name: 'x-{{.clustername}}', labels: { role: '{{.tags.role}}' }, annotations: { all } });

  expect(secretsFor([cluster('a')], set)[0].metadata).toMatchObject({
    name: 'x-a',
    labels: { role: 'web' },
    annotations: { all: `a web us-east-1 123456789012 ${cluster('a').id}` },
  });
});

test('an optional tag can have a default', () => {
  const set = setWith({ labels: { team: '{{index .tags "team" | default "none"}}' } });

  expect(secretsFor([cluster('a')], set)[0].metadata.labels.team).toBe('none');
});

test('a cluster that two generators find is imported once, as the first has it', () => {
  const secrets = secretsFor([cluster('a', { version: '1.0.0' }), cluster('a', { version: '2.0.0' })]);

  expect(secrets.map(({ metadata }) => metadata.labels['okra.mumo.co/version'])).toEqual(['1.0.0']);
});

test('two clusters of one name in two regions do not fight over the Secret', () => {
  const secrets = secretsFor([cluster('a')]);
  const both = [cluster('a', { region: 'eu-west-1' }), cluster('a')];

  expect(summary(run(both))).toEqual(['create a']);
  expect(summary(run(both, { secrets }))).toEqual([]);
  expect(reasons(run(both, { secrets }))).toEqual(['NameTaken']);
});

test('only its own Secrets are deleted, and none while the listing has a gap', () => {
  const others = [...secretsFor([cluster('b')], setWith({}, 'other-uid')), handMade('c', 'https://c.example')];
  const secrets = [...secretsFor([cluster('a')]), ...others];

  expect(summary(run([], { secrets }))).toEqual(['delete a']);
  expect(summary(run([], { secrets, gaps: [waiting('AWSUnavailable', '')] }))).toEqual([]);
});

test('a cluster that is not ready, or that the template fails on, keeps its Secret and stops no other', () => {
  const secrets = secretsFor([cluster('a'), cluster('b')]);
  const access = { state: 'waiting', problem: 'is CREATING' };
  const clusters = [cluster('a', { access }), cluster('b', { tags: {} }), cluster('c')];

  const decision = run(clusters, { set: setWith({ labels: { role: '{{.tags.role}}' } }), secrets });

  expect(summary(decision)).toEqual(['create c']);
  expect(reasons(decision)).toEqual(['ClusterNotReady', 'TemplateFailed']);
  expect(decision.notices[1].message).toContain('cluster b: spec.template.metadata.labels["role"]');
});

test.each([
  [{ labels: { a: '{{' } }, 'labels["a"]'],
  [{ labels: { 'not a key': 'x' } }, 'not a valid key'],
  [{ labels: { 'argocd.argoproj.io/secret-type': 'repository' } }, 'okra sets this'],
  [{ labels: { a: 'two words' } }, 'gives "two words"'],
  [{ name: '{{uuidv4}}' }, 'uuidv4'],
  [{ name: 'Upper' }, 'metadata.name: gives "Upper"'],
])('the template %j is refused by name and changes nothing', (metadata, text) => {
  const decision = run([cluster('a')], { set: setWith(metadata), secrets: secretsFor([cluster('a')]) });

  expect(decision).toMatchObject({
    changes: [],
    notices: [{ state: 'stalled', message: expect.stringContaining(text) }],
  });
});

test('a renamed Secret goes only once its successor exists', () => {
  const set = setWith({ name: 'new' });
  const [former] = secretsFor([cluster('a')]);
  const [successor] = secretsFor([cluster('a')], set);

  expect(run([cluster('a')], { set, secrets: [former] }).changes).toEqual([
    { verb: 'create', object: successor, replaces: former },
  ]);
  expect(summary(run([cluster('a')], { set, secrets: [former, successor] }))).toEqual(['delete a']);
});

test('a Secret that another ClusterSet owns is not made twice', () => {
  const decision = run([cluster('a')], { secrets: secretsFor([cluster('a')], setWith({}, 'other-uid')) });

  expect(decision).toMatchObject({ changes: [], notices: [{ message: expect.stringContaining('of ClusterSet web') }] });
});

test('a hand-made Secret that appears later is pointed out, and ours stays', () => {
  const secrets = [...secretsFor([cluster('a')]), handMade('mine', 'https://A.us-east-1.example:443/')];

  expect(run([cluster('a')], { secrets })).toMatchObject({ changes: [], notices: [{ reason: 'RegisteredTwice' }] });
});

test('two clusters of one set that have the same server get one Secret', () => {
  const decision = run([cluster('a'), cluster('b', { access: cluster('a').access })]);

  expect([summary(decision), reasons(decision)]).toEqual([['create a'], ['AlreadyRegistered']]);
});

test("an imported cluster cannot move to another Secret's server", () => {
  const secrets = [...secretsFor([cluster('a'), cluster('b')]), handMade('c', 'https://c.us-east-1.example')];

  for (const victim of ['b', 'c']) {
    const decision = run([cluster('a', { access: cluster(victim).access }), cluster('b')], { secrets });

    expect([summary(decision), reasons(decision)]).toEqual([[], ['SecretRefused']]);
    expect(decision.notices[0].message).toContain(`the server of Secret ${victim}`);
  }
});

test('a Secret that an earlier set left behind is adopted', () => {
  const [secret] = secretsFor([cluster('a')]);
  const { ownerReferences, ...metadata } = secret.metadata;

  expect(run([cluster('a')], { secrets: [{ ...secret, metadata }] }).changes).toMatchObject([
    { verb: 'patch', patch: { metadata: { ownerReferences } } },
  ]);
});

test('a version that is no version is left out, and status says so', () => {
  const decision = run([cluster('a', { version: 'latest' })]);

  expect(decision.changes[0].object.metadata.labels).toEqual({ 'argocd.argoproj.io/secret-type': 'cluster' });
  expect(reasons(decision)).toEqual(['UnusableVersion']);
});

const bearing = ([secret], metadata) => [applyMergePatch(secret, { metadata })];

test.each([
  [{ labels: { 'role.okra.mumo.co/web': 'candidate' } }, []],
  [{ labels: { 'role.okra.mumo.co/web': 'retired', 'role.okra.mumo.co/api': 'draining' } }, []],
  [{ labels: { 'role.okra.mumo.co/web': 'retired', 'active.okra.mumo.co/web': 'true' } }, []],
  [{ annotations: { 'releasing.okra.mumo.co/web': '7' } }, []],
  [{ labels: { 'role.okra.mumo.co/web': 'retired' } }, ['delete a']],
])('a Secret with %j that is no longer selected gives %j', (metadata, changes) => {
  expect(summary(run([], { secrets: bearing(secretsFor([cluster('a')]), metadata) }))).toEqual(changes);
});

test('a Secret in use keeps its name and its labels, and still follows the rest of the template', () => {
  const secrets = bearing(secretsFor([cluster('a')]), { labels: { 'active.okra.mumo.co/web': 'true' } });
  const decision = run([cluster('a')], { set: setWith({ name: 'new', labels: { team: 'x' } }), secrets });

  expect([summary(decision), reasons(decision)]).toEqual([['patch a'], ['ClusterInUse']]);
  expect(decision.changes[0].patch).toEqual({ metadata: { labels: { team: 'x' }, annotations: expect.anything() } });
});

test.each(['role.okra.mumo.co/web', 'active.okra.mumo.co/web'])('a template may not set %s', (key) => {
  expect(reasons(run([cluster('a')], { set: setWith({ labels: { [key]: 'true' } }) }))).toEqual(['InvalidSpec']);
});

test('a cluster that a Handover counts on is marked as gone, and unmarked if it comes back', () => {
  const record = JSON.stringify({ format: 1, releases: [{ cluster: 'a', token: '7' }] });
  const handovers = [{ metadata: { name: 'web', annotations: { 'okra.mumo.co/record': record } } }];
  const traces = new Map([[cluster('a').id, { clusters: [], gaps: [] }]]);

  const after = (secret, clusters) => {
    const { changes } = decide({
      set: setWith(),
      inventory: { clusters, gaps: [] },
      secrets: [secret],
      handovers,
      traces,
    });
    return applyMergePatch(secret, changes[0].patch);
  };

  const [secret] = secretsFor([cluster('a')]);
  const marked = after(secret, []);

  expect(marked.metadata.annotations['okra.mumo.co/cluster-gone']).toBe('true');
  expect(after(marked, [cluster('a')])).toEqual(secret);
});
