import { expect, test } from 'vitest';
import { chartAt, configMap, jobFor, objectsFrom, problemOf, renderers } from './rendering.ts';

const deployment = {
  apiVersion: 'apps/v1',
  kind: 'Deployment',
  metadata: { name: 'web' },
  spec: {
    selector: { matchLabels: { app: 'web' } },
    template: {
      metadata: { labels: { app: 'web' } },
      spec: { containers: ['nginx', 'envoy'].map((name) => ({ name, image: `${name}:1` })) },
    },
  },
};

const app = (kustomization = {}, files = {}) => ({
  'app/kustomization.yaml': { resources: ['web.yaml'], ...kustomization },
  'app/web.yaml': deployment,
  ...files,
});

const building = (buildOptions) => ({ settings: { 'kustomize.buildOptions': buildOptions } });
const render = (files, kustomize = {}, more = {}) =>
  objectsFrom(renderers.kustomize, jobFor(files, { kustomize }, more));

test("names, images, replicas, labels and annotations are set over the kustomization's own", async () => {
  const own = { namespace: 'old', images: [{ name: 'envoy', newName: 'mirror/envoy', newTag: '2' }] };

  const [{ metadata, spec }] = await render(app(own), {
    namePrefix: 'a-',
    nameSuffix: '-z',
    namespace: 'new',
    images: ['nginx=mirror/nginx:$ARGOCD_APP_REVISION_SHORT', 'envoy=*:3'],
    replicas: [{ name: 'web', count: '4' }],
    commonLabels: { owner: '$ARGOCD_APP_PROJECT_NAME' },
    commonAnnotations: { link: 'https://example.com/$ARGOCD_APP_NAME' },
  });

  expect(metadata).toEqual({
    name: 'a-web-z',
    namespace: 'new',
    labels: { owner: 'shop' },
    annotations: { link: 'https://example.com/$ARGOCD_APP_NAME' },
  });
  expect(spec).toMatchObject({ replicas: 4, selector: { matchLabels: { owner: 'shop' } } });
  expect(spec.template.spec.containers.map(({ image }) => image)).toEqual(['mirror/nginx:f913b6c', 'mirror/envoy:3']);
});

test('labels can be kept out of selectors, and replace what the kustomization sets only by force', async () => {
  const commonLabels = { tier: 'new' };
  const [{ spec }] = await render(app(), { commonLabels, labelWithoutSelector: true, labelIncludeTemplates: true });

  expect(spec.selector.matchLabels).toEqual({ app: 'web' });
  expect(spec.template.metadata.labels).toEqual({ app: 'web', tier: 'new' });

  const files = app({ commonLabels: { tier: 'old' }, commonAnnotations: { tier: 'old' } });
  const forced = {
    commonLabels,
    forceCommonLabels: true,
    commonAnnotations: commonLabels,
    forceCommonAnnotations: true,
  };

  expect(await problemOf(render(files, { commonLabels }))).toMatch(/^kustomize.commonLabels: .*tier already/);
  expect((await render(files, forced))[0].metadata).toMatchObject({ labels: commonLabels, annotations: commonLabels });
});

test("patches and components are added to the kustomization's own", async () => {
  const adding = (field) => JSON.stringify([{ op: 'add', path: `/spec/${field}`, value: 1 }]);
  const target = { kind: 'Deployment' };

  const files = app(
    { patches: [{ target, patch: adding('own') }] },
    {
      'app/patch.json': adding('fromFile'),
      'extra/kustomization.yaml': { kind: 'Component', patches: [{ target, patch: adding('component') }] },
    },
  );

  const patches = [
    { target, patch: adding('inline') },
    { target, path: 'patch.json' },
  ];
  const components = ['../extra', '../absent'];
  const [{ spec }] = await render(files, { patches, components, ignoreMissingComponents: true });

  expect(spec).toMatchObject({ own: 1, inline: 1, fromFile: 1, component: 1 });
  expect(await problemOf(render(files, { components }))).toBe('app/kustomization.yaml: ../absent does not exist');
});

test('every kind of file that a kustomization names is written out for it', async () => {
  const patch = (field) => ({ ...deployment, spec: { [field]: 1 } });
  const plugin = (kind, more) => ({ apiVersion: 'builtin', kind, metadata: { name: kind.toLowerCase() }, ...more });

  const kustomization = {
    configMapGenerator: [{ name: 'map', files: ['key=text', 'text'], envs: ['map.env'] }],
    PatchesStrategicMerge: ['merge.yaml', `${JSON.stringify(patch('inline'))}\n# ${'long '.repeat(100)}`],
    configurations: ['configuration.yaml'],
    replacements: [{ path: 'replacement.yaml' }],
    transformers: ['../plugins', JSON.stringify(plugin('PatchStrategicMergeTransformer', { paths: ['second.yaml'] }))],
  };

  const files = app(kustomization, {
    'app/text': 'hello',
    'app/map.env': 'A=b',
    'app/merge.yaml': patch('merged'),
    'app/first.yaml': patch('first'),
    'app/second.yaml': patch('second'),
    'app/configuration.yaml': { nameReference: [] },
    'app/replacement.yaml': {
      source: { kind: 'ConfigMap', fieldPath: 'data.A' },
      targets: [{ select: { kind: 'Deployment' }, fieldPaths: ['spec.replaced'], options: { create: true } }],
    },
    'plugins/kustomization.yaml': { resources: ['patch.yaml'] },
    'plugins/patch.yaml': plugin('PatchTransformer', { path: 'first.yaml' }),
  });

  expect(await render(files)).toMatchObject([
    { data: { key: 'hello', text: 'hello', A: 'b' } },
    { spec: { merged: 1, inline: 1, first: 1, second: 1, replaced: 'b' } },
  ]);
});

test('a file above the kustomization is read only if the build options allow it', async () => {
  const files = app({ resources: ['../map.yaml'] }, { 'map.yaml': configMap('above') });

  expect(await problemOf(render(files))).toContain("'map.yaml' is not in or below 'app'");
  expect(await render(files, {}, building('--load-restrictor LoadRestrictionsNone'))).toHaveLength(1);
});

test('a chart in the repository is inflated for the given cluster', async () => {
  const files = {
    'app/kustomization.yaml': { helmCharts: [{ name: 'db', releaseName: 'db', valuesFile: 'db.yaml' }] },
    'app/db.yaml': { size: 'big' },
    ...chartAt('app/charts/db', {}, '{ size: {{ .Values.size }}, kube: {{ .Capabilities.KubeVersion.Version }} }'),
  };

  const [{ data }] = await render(files, { kubeVersion: '1.31.0' }, building('--enable-helm'));

  expect(data).toEqual({ size: 'big', kube: 'v1.31.0' });
  expect(await problemOf(render(files))).toContain('helmCharts needs --enable-helm');
});

test("a failed edit names the file or the option that is at fault, without Kustomize's usage", async () => {
  expect(await problemOf(render(app({ namePrefx: 'a-' }), { images: ['nginx:2'] }))).toBe(
    'app/kustomization.yaml: kustomize: invalid Kustomization: json: unknown field "namePrefx"',
  );

  const clash = await problemOf(render(app({ commonLabels: { tier: 'old' } }), { commonLabels: { tier: 'new' } }));
  expect(clash).toMatch(/^kustomize.commonLabels: .*tier/);
  expect(clash).not.toContain('Usage');
});

test("an external plugin's program is not run", async () => {
  const annotations = { 'config.kubernetes.io/function': 'exec: { path: ./absent.sh }' };
  const plugin = { apiVersion: 'example.com/v1', kind: 'Script', metadata: { name: 'script', annotations } };

  expect(await problemOf(render(app({ generators: ['plugin.yaml'] }, { 'app/plugin.yaml': plugin })))).toContain(
    'external plugins disabled',
  );
});

test.each([
  [{ resources: ['https://git.example/base?ref=v1'] }, 'https://git.example/base?ref=v1 is remote'],
  [{ bases: ['git@git.example:team/base'] }, 'is remote'],
  [{ patches: [{ path: 'https://git.example/patch.yaml' }] }, 'is remote'],
  [{ reſources: ['../../base'] }, 'leads outside the repository'],
  [{ secretGenerator: [{ files: ['key=/file'] }] }, '/file leads outside the repository'],
  [{ transformers: ['{ kind: PatchTransformer, path: /file }'] }, '/file leads outside the repository'],
  [{ transformers: ['.'] }, 'so it may not have transformers'],
  [{ generators: ['kind: HelmChartInflationGenerator'] }, 'use helmCharts'],
  [{ helmGlobals: { configHome: 'helm' } }, 'helmGlobals.configHome is not supported'],
  [{ helmGlobals: { chartHome: '/charts' } }, '/charts leads outside the repository'],
  [{ helmCharts: [{ name: 'db', releaseName: '--debug' }] }, '"--debug" is not a valid releaseName'],
])('%j is refused before any program runs', async (kustomization, cause) => {
  const problem = await problemOf(renderers.kustomize.prepare(jobFor(app(kustomization))));

  expect(problem).toMatch(/^app\/kustomization.yaml: /);
  expect(problem).toContain(cause);
});

test('another version, and build options that run programs, are refused by name', async () => {
  expect(await problemOf(render(app(), { version: 'v4' }))).toContain('kustomize.version is not supported');
  expect(await problemOf(render(app(), {}, building('--enable-helm --enable-exec')))).toContain(
    'kustomize.buildOptions in argocd-cm: okra does not allow --enable-exec',
  );
});
