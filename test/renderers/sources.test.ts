// The renderers as the engine calls them: on real commits, with credentials from Secrets.

import { expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { Sources } from '../../src/runtime/sources/sources.ts';
import { freshRepository } from '../support/git.ts';
import { CREDENTIALS, publish, serveRegistry } from './chart-servers.ts';
import { chartAt, configMap } from './rendering.ts';

function rendererOf(list, secrets = []) {
  const sources = new Sources({ clock: systemClock });
  onTestFinished(() => sources.close());

  const app = { name: 'web', namespace: 'okra', project: 'default', annotations: {} };
  const request = { app, sources: list, destinationNamespace: 'prod', secrets, configMaps: [], sourceObjection() {} };
  const capabilities = async () => ({ kubeVersion: '1.34.0', apiVersions: [] });

  return async () => {
    const resolved = await sources.resolve(request, Date.now() + 1);
    const rendered = resolved.ok ? await sources.render(request, resolved.value.revisions, { capabilities }) : resolved;
    if (!rendered.ok) throw new Error(rendered.problem);

    return rendered.value;
  };
}

const dataOf = ({ objects }) => objects.map(({ object }) => object.data);

test('a commit renders again only if it changes what a source reads', async () => {
  const repository = await freshRepository();
  const render = rendererOf(['chart', 'overlay', 'jsonnet'].map((path) => ({ repoURL: repository.url, path })));

  await repository.commit({
    ...chartAt('chart', {}, '{ from: helm }'),
    'overlay/kustomization.yaml': { resources: ['../base'] },
    'base/kustomization.yaml': { resources: ['map.yaml'] },
    'base/map.yaml': configMap('base', { from: 'base' }),
    'jsonnet/main.jsonnet': `import '../lib/map.json'`,
    'lib/map.json': JSON.stringify(configMap('lib', { from: 'lib' })),
  });
  const first = await render();
  expect(dataOf(first)).toEqual([{ from: 'helm' }, { from: 'base' }, { from: 'lib' }]);

  await repository.commit({ 'other/map.yaml': configMap('other') });
  expect(await render()).toBe(first);

  await repository.commit({ 'base/map.yaml': configMap('base', { from: 'changed' }) });
  expect(dataOf(await render())).toEqual([{ from: 'helm' }, { from: 'changed' }, { from: 'lib' }]);
});

test('a chart in a private registry takes its values from Git', async () => {
  const [repository, read] = await Promise.all([
    freshRepository(),
    publish(['1.2.0'], chartAt('.', { version: '1.2.0', name: 'db' })),
  ]);
  const registry = await serveRegistry({ '1.2.0': read('db-1.2.0.tgz') });
  await repository.commit({ 'env/prod.yaml': { size: 'big' } });

  const repoURL = `${registry.host}/team`;
  const keys = { url: repoURL, type: 'helm', enableOCI: 'true', insecureOCIForceHttp: 'true', ...CREDENTIALS };
  const secret = {
    metadata: { name: 'registry', labels: { 'argocd.argoproj.io/secret-type': 'repository' } },
    data: Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, btoa(value)])),
  };

  const list = [
    { repoURL, chart: 'db', targetRevision: '1.x', helm: { valueFiles: ['$config/env/prod.yaml'] } },
    { repoURL: repository.url, ref: 'config' },
  ];

  expect(dataOf(await rendererOf(list, [secret])())).toEqual([{ size: 'big' }]);
});
