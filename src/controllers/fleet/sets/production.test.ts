import { describe, expect, test } from 'vitest';
import { clusterSecret, list, setWorld } from '../../../../test/fleet/sets-world.ts';
import { CASCADE_FINALIZER } from '../../../api/application.ts';

const matrix = (...generators) => ({ matrix: { generators } });
const merge = (mergeKeys, ...generators) => ({ merge: { mergeKeys, generators } });
const numbered = (count, key = 'name') =>
  list(...Array.from({ length: count }, (_, index) => ({ [key]: `n${index}` })));

const BLUE = clusterSecret('blue', { labels: { env: 'prod' } });
const GREEN = clusterSecret('green', { labels: { env: 'test' } });

async function made(spec, others = []) {
  const world = setWorld(spec, others);
  const { message } = await world.pass();

  return { apps: Object.fromEntries(world.apps), message };
}

/** What `text` gives, by the name of each Application. */
async function rendered(text, spec, others = [BLUE, GREEN]) {
  const metadata = { annotations: { text }, ...spec.template?.metadata };
  const { apps, message } = await made({ ...spec, template: { metadata } }, others);

  return (
    message ?? Object.fromEntries(Object.entries(apps).map(([name, app]) => [name, app.metadata.annotations.text]))
  );
}

describe('list', () => {
  test('elementsYaml comes with the elements, and the plain dialect gets nested values under dots', async () => {
    const generators = [
      { list: { elements: [{ name: 'a', values: { size: '1' } }], elementsYaml: '- {name: b, values: {size: 2}}' } },
    ];

    expect(await rendered('{{values.size}} {{other}}', { generators })).toEqual({ a: '1 {{other}}', b: '2 {{other}}' });
  });
});

describe('clusters', () => {
  test('the local cluster comes only without a selector', async () => {
    const text = '{{server}} {{metadata.labels.env}}';
    const selector = { matchExpressions: [{ key: 'env', operator: 'NotIn', values: ['test'] }] };

    expect(await rendered(text, { generators: [{ clusters: { selector } }] })).toEqual({
      blue: 'https://blue.example.com prod',
    });
    expect(await rendered('{{server}}', { generators: [{ clusters: {} }] }, [])).toEqual({
      'in-cluster': 'https://kubernetes.default.svc',
    });
  });

  test("nothing of a Secret's credentials is a parameter", async () => {
    const annotations = {
      'kubectl.kubernetes.io/last-applied-configuration': '{"bearerToken":"hunter2"}',
      team: 'red',
    };
    const data = { config: '{"bearerToken":"hunter2"}', server: 'https://me:hunter2@blue.example.com' };

    const { blue } = await rendered('{{toJson .}}', { goTemplate: true, generators: [{ clusters: {} }] }, [
      clusterSecret('blue', { annotations }, data),
    ]);

    expect(JSON.parse(blue)).toMatchObject({ metadata: { annotations: { team: 'red' } } });
    expect(blue).not.toContain('hunter2');
  });

  test('flatList gives one Application, and each cluster its values', async () => {
    const generators = [{ clusters: { flatList: true, values: { env: '{{index .metadata.labels "env"}}' } } }];
    const world = setWorld(
      {
        goTemplate: true,
        generators,
        template: {
          metadata: { name: 'all' },
          spec: { destination: { namespace: '{{range .clusters}}{{.name}}={{.values.env}} {{end}}' } },
        },
      },
      [GREEN, BLUE],
    );
    await world.pass();

    expect(world.apps.get('all').spec.destination.namespace).toBe('blue=prod green=test in-cluster= ');
  });
});

describe('matrix', () => {
  test('the second generator is filled in from the first, and its values from both', async () => {
    const values = { both: '{{.env}}/{{.name}}', first: '{{.title}}' };
    const clusters = { selector: { matchLabels: { env: '{{.env}}' } }, values };
    const generators = [matrix(list({ env: 'prod', title: '{{fail "text was run"}}' }), { clusters })];

    expect(await rendered('{{.values.both}} {{.values.first}}', { goTemplate: true, generators })).toEqual({
      blue: 'prod/blue {{fail "text was run"}}',
    });
  });

  test('elementsYaml unfolds a list of the first', async () => {
    const generators = [
      matrix(list({ parts: [{ name: 'a' }, { name: 'b' }], n: 1 }), { list: { elementsYaml: '{{toJson .parts}}' } }),
    ];

    expect(await rendered('{{.n}}', { goTemplate: true, generators })).toEqual({ a: '1', b: '1' });
  });

  test("a parameter of both is the first's in Go, and refused in the plain dialect", async () => {
    const generators = [matrix(list('a'), list('b'))];

    expect(await rendered('', { goTemplate: true, generators })).toEqual({ a: '' });
    expect(await rendered('', { generators })).toContain('spec.generators[0].matrix: both generators give name');
  });
});

describe('merge', () => {
  test('later generators change the base, at any depth, and add nothing to it', async () => {
    const base = list({ name: 'a', at: { id: 1, size: 's' } }, { name: 'b', at: { id: 2, size: 's' } });
    const generators = [merge(['at.id'], base, list({ at: { id: 2, size: 'm' } }, { name: 'c', at: { id: 3 } }))];

    expect(await rendered('{{.at.size}}', { goTemplate: true, generators })).toEqual({ a: 's', b: 'm' });
  });

  test('keys that do not tell results apart are refused', async () => {
    expect(await rendered('', { generators: [merge(['name'], list('a'), list('a', 'a'))] })).toContain(
      'generators[1] gives {"name":"a"} twice',
    );
  });
});

describe('templates', () => {
  test("a generator's template wins where it is not empty, also from inside a matrix", async () => {
    const inner = {
      metadata: {},
      spec: { project: '', source: { repoURL: '', path: 'inner', helm: { skipCrds: true } } },
    };
    const child = { list: { elements: [{}], template: inner } };
    const generators = [
      { matrix: { generators: [list('a'), child], template: { spec: { source: { path: '{{name}}' } } } } },
    ];

    expect((await made({ generators })).apps.a.spec).toMatchObject({
      project: 'default',
      source: { repoURL: 'https://git.example.com/apps.git', path: 'a', helm: { skipCrds: true } },
    });
  });

  test('templatePatch sets what is no string, and adds finalizers', async () => {
    const templatePatch = `{{if .auto}}
metadata: {finalizers: [example.com/audit]}
spec: {syncPolicy: {automated: {prune: {{.auto}}}}}
{{end}}`;
    const { apps } = await made({
      goTemplate: true,
      generators: [list({ name: 'a', auto: true }, 'b')],
      templatePatch,
    });

    expect(apps.a).toMatchObject({
      metadata: { finalizers: [CASCADE_FINALIZER, 'example.com/audit'] },
      spec: { syncPolicy: { automated: { prune: true } } },
    });
    expect(apps.b.spec.syncPolicy).toBeUndefined();
  });
});

test.each([
  [{ generators: [{}] }, 'spec.generators[0] needs one of list, clusters'],
  [{ generators: [{ ...list('a'), clusters: {} }] }, 'has both list and clusters'],
  [{ generators: [matrix(list('a'))] }, 'must have exactly two entries'],
  [
    { generators: [matrix(list('a'), { clusters: { selecter: {} } })] },
    'matrix.generators[1].clusters.selecter is not',
  ],
  [{ generators: [matrix(list('a'), matrix(list('a'), matrix(list('a'), list('a'))))] }, 'may be nested only once'],
  [
    { generators: [{ ...list('a'), selector: { matchExpressions: [{ key: 'a', operator: 'NotIn' }] } }] },
    'NotIn needs values',
  ],
  [{ generators: [{ list: { elements: [], template: { spec: { sorce: {} } } } }] }, 'list.template.spec.sorce is not'],
  [{ generators: [{ list: { elementsYaml: '- a' } }] }, 'elementsYaml: it must hold an object'],
  [{ generators: [{ git: { repoURL: 'x', revision: '' } }] }, 'needs either directories or files'],
  [{ generators: [{ git: { repoURL: 'x', revision: '', files: [{ path: 'a[' }] } }] }, 'files[0].path: "a[" is not'],
  [{ generators: [{ pullRequest: { gitea: {} } }] }, 'pullRequest: gitea is not a provider'],
  [{ generators: [matrix(numbered(150), numbered(150, 'other'))] }, 'more than the limit of 20000'],
  [{ generators: [numbered(5001)] }, '5001 Applications are over the limit'],
  [{ goTemplateOptions: ['missingkey=eror'] }, 'spec.goTemplateOptions[0] must be'],
  [{ goTemplate: true, templatePatch: '{{if}}' }, 'spec.templatePatch: line 1'],
  [
    { goTemplate: true, goTemplateOptions: ['missingkey=error'], templatePatch: '{{.absent}}' },
    'no entry for key "absent"',
  ],
  [{ templatePatch: 'spec: {project: other}' }, 'may not change spec.project'],
  [{ templatePatch: 'operation: {sync: {}}' }, 'templatePatch: operation is not a field'],
  [{ template: { metadata: { namespace: 'other' } } }, "can only be the set's own"],
  [{ template: { metadata: { labels: { a: '{{absent}}' } } } }, 'metadata.labels.a is "{{absent}}"'],
  [{ template: { spec: { sourceHydrator: {} } } }, 'spec.template.spec.sourceHydrator is not a field'],
])('mistake %# is refused with its cause: $1', async (spec, cause) => {
  expect(await made({ generators: [list('a')], ...spec })).toEqual({
    apps: {},
    message: expect.stringContaining(cause),
  });
});

test('other work gets its turns while thousands of Applications are rendered', async () => {
  let turns = 0;
  const timer = setInterval(() => (turns += 1), 0);

  const { apps } = await made({ goTemplate: true, generators: [numbered(3000)] });
  clearInterval(timer);

  expect(Object.keys(apps)).toHaveLength(3000);
  expect(turns).toBeGreaterThan(0);
});

test('a set whose generators give nothing is healthy, and says so', async () => {
  const world = setWorld({ generators: [list()] });
  await world.pass();
  expect(world.set.status.health).toEqual({ status: 'Healthy', message: expect.stringContaining('give nothing') });

  world.edit({ generators: [list('a')] });
  await world.pass();
  expect(world.set.status.health).toEqual({ status: 'Healthy' });
});

test.each([
  ['web-{{.name}}', true],
  ['{{ lower .name }}', true],
  ['{{path.basename}}', false],
])('in the plain dialect, the name %s hints at goTemplate: %s', async (name, hints) => {
  const { message } = await made({ generators: [list('a')], template: { metadata: { name } } });

  expect(message).toContain('metadata.name is');
  expect(message.includes('goTemplate: true')).toBe(hints);
});
