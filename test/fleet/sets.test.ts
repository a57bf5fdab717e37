import { expect, test } from 'vitest';
import { configMapKind, secretKind } from '../../src/api/core.ts';
import { typeOf } from '../../src/api/kind.ts';
import { freshNamespace, managementCluster } from '../support/servers.ts';
import { serve } from './remote-stand-ins.ts';
import { listOf, NO_GRACE, setsScene, templateOf } from './sets-scene.ts';
import { setsSuite } from './sets-suite.ts';

const start = async (options = {}) => setsScene(await managementCluster(), await freshNamespace(), options);

setsSuite(start);

test('a set outside the control namespace says so, and makes nothing', async () => {
  const scene = await start({ controlNamespace: await freshNamespace() });

  await scene.create({ generators: listOf('a') });
  await scene.says('ErrorOccurred', 'only sets in the control namespace work');
  expect(await scene.names()).toEqual([]);
});

test('a misspelt field is refused by name, and deletes nothing', async () => {
  const scene = await start();
  await scene.create({ metadata: NO_GRACE, generators: listOf('a') });
  await scene.has('a');

  await scene.edit({ spec: { generators: [{ clusters: { selector: { matchLabel: { env: 'prod' } } } }] } });
  await scene.says('ErrorOccurred', 'spec.generators[0].clusters.selector.matchLabel is not a field');
  expect(await scene.names()).toEqual(['a']);
});

test('news of clusters acts at once, and only a refresh asks a service again within its period', async () => {
  const scene = await start();
  const { url: baseUrl, requests } = await serve(() => ({ body: { output: { parameters: [{ app: 'web' }] } } }));

  const metadata = (name) => ({ namespace: scene.control, name, labels: { 'app.kubernetes.io/part-of': 'argocd' } });
  await scene.client.create(secretKind, {
    ...typeOf(secretKind),
    metadata: metadata('keys'),
    stringData: { token: 't0ken' },
  });
  await scene.client.create(configMapKind, {
    ...typeOf(configMapKind),
    metadata: metadata('apps'),
    data: { baseUrl, token: '$keys:token' },
  });

  await scene.create({
    generators: [{ matrix: { generators: [{ clusters: {} }, { plugin: { configMapRef: { name: 'apps' } } }] } }],
    template: templateOf({}, { name: '{{name}}-{{app}}' }),
  });
  await scene.has('in-cluster-web');

  await scene.addCluster('blue');
  await scene.addCluster('green');
  await scene.has('blue-web', 'green-web', 'in-cluster-web');
  expect(requests).toHaveLength(1);

  await scene.refresh();
  expect(requests).toHaveLength(2);
});

test('when one page of a generator fails, no Application is deleted', async () => {
  const scene = await start();
  let isBroken = false;

  const { url: api } = await serve(({ url }) => {
    const number = Number(url.searchParams.get('page') ?? 1);
    if (number === 2 && isBroken) return { status: 500, body: { message: 'Server Error' } };

    url.searchParams.set('page', '2');
    const [head, base] = [{ ref: `fix-${number}`, sha: 'a'.repeat(40) }, { ref: 'main' }];

    return {
      headers: number === 1 ? { link: `<${url}>; rel="next"` } : {},
      body: [{ number, title: 'Fix', head, base, labels: [], user: { login: 'ada' } }],
    };
  });

  await scene.create({
    metadata: NO_GRACE,
    generators: [{ pullRequest: { github: { owner: 'shop', repo: 'web', api } } }],
    template: templateOf({}, { name: 'pr-{{number}}' }),
  });
  await scene.has('pr-1', 'pr-2');

  isBroken = true;
  await scene.refresh();

  expect(await scene.condition('ErrorOccurred')).toMatchObject({
    status: 'True',
    message: expect.stringContaining('500'),
  });
  expect(await scene.names()).toEqual(['pr-1', 'pr-2']);
});
