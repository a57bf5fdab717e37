// What every renderer promises.

import { describe, expect, test } from 'vitest';
import { messageOf } from '../../src/base/errors.ts';
import { createRenderers } from '../../src/clients/renderers/renderers.ts';
import { linkTo } from '../support/git.ts';
import { chartAt, configMap, install, jobFor, objectsFrom, problemOf, renderers, signal } from './rendering.ts';

// Each gives a ConfigMap whose `color` comes from the file `shared`, and whose `stamp` is an option.
const family = [
  {
    name: 'helm',
    path: 'app',
    files: (reference) => ({
      ...chartAt('app', { dependencies: [{ name: 'base', repository: `file://${reference}` }] }, '{}'),
      ...chartAt('base', { name: 'base' }),
    }),
    shared: 'base/values.yaml',
    content: (color) => ({ color }),
    options: (value) => ({ helm: { parameters: [{ name: 'base.stamp', value }] } }),
    stampOf: ({ data }) => data.stamp,
  },
  {
    name: 'kustomize',
    path: 'app',
    files: (reference) => ({
      'app/kustomization.yaml': { resources: [reference] },
      'base/kustomization.yaml': { resources: ['map.yaml'] },
    }),
    shared: 'base/map.yaml',
    content: (color) => configMap('base', { color }),
    options: (stamp) => ({ kustomize: { commonAnnotations: { stamp }, commonAnnotationsEnvsubst: true } }),
    stampOf: ({ metadata }) => metadata.annotations.stamp,
  },
  {
    name: 'jsonnet',
    path: 'app/main.jsonnet',
    files: (reference) => ({
      'app/main.jsonnet': `import '${reference}/map.libsonnet'`,
      'base/map.libsonnet': `{ data: (import 'data.json') + { stamp: std.extVar('stamp') } }`,
    }),
    shared: 'base/data.json',
    content: (color) => JSON.stringify({ color }),
    options: (value) => ({ directory: { jsonnet: { extVars: [{ name: 'stamp', value }] } } }),
    stampOf: ({ data }) => data.stamp,
  },
];

const settings = { 'kustomize.buildOptions': '--load-restrictor=LoadRestrictionsNone' };

describe.each(family)('$name', ({ name, path, files, shared, content, options, stampOf }) => {
  const renderer = renderers[name];

  function job({ reference = '../base', stamp = 'x', changes = {}, ...more } = {}) {
    const all = { ...files(reference), [shared]: content('red'), 'other/file.yaml': 'a: 1', ...changes };
    return jobFor(all, options(stamp), { path, settings, ...more });
  }

  const keyOf = async (variation?) => (await renderer.prepare(job(variation))).key;
  const rendered = async (given) => (await objectsFrom(renderer, given)).find(({ data }) => data.color);

  test('renders with variables expanded and other text as it is, from only the files that it needs', async () => {
    const given = job({
      stamp: '--flag; $$(id) `id`, $ARGOCD_APP_NAME ${ARGOCD_APP_REVISION_SHORT}$HOME $KUBE_VERSION',
    });
    const object = await rendered(given);

    expect(object.data.color).toBe('red');
    expect(stampOf(object)).toBe('--flag; $(id) `id`, web f913b6c 1.33.2');
    expect(given.files.written).not.toContain('other/file.yaml');
  });

  test('its key changes with a shared file or an option, and not with other files or unused variables', async () => {
    const key = await keyOf();

    expect(await keyOf({ changes: { 'other/file.yaml': 'a: 2' }, revision: 'next' })).toBe(key);
    expect(await keyOf({ changes: { [shared]: content('blue') } })).not.toBe(key);
    expect(await keyOf({ stamp: 'y' })).not.toBe(key);

    const stamp = '$ARGOCD_APP_REVISION';
    expect(await keyOf({ stamp, revision: 'next' })).not.toBe(await keyOf({ stamp }));
  });

  test('follows a link within the repository, and depends on its target', async () => {
    const linked = (color) => ({ changes: { [shared]: linkTo('../real/file'), 'real/file': content(color) } });

    expect((await rendered(job(linked('green')))).data.color).toBe('green');
    expect(await keyOf(linked('green'))).not.toBe(await keyOf(linked('blue')));
  });

  test.each([
    ['a relative path', { reference: '../../base' }],
    ['an absolute path', { reference: '/base' }],
    ['a relative link', { changes: { [shared]: linkTo('../../file') } }],
    ['an absolute link', { changes: { [shared]: linkTo('/file') } }],
    ['a link that goes up from another', { changes: { [shared]: linkTo('../a/top/../file'), 'a/top': linkTo('..') } }],
  ])('refuses %s that leaves the repository', async (_, variation) => {
    expect(await problemOf(keyOf(variation))).toContain('leads outside the repository');
  });

  test('refuses a circle of links', async () => {
    const changes = { [shared]: linkTo('loop'), 'base/loop': linkTo('loop') };
    expect(await problemOf(keyOf({ changes }))).toContain('more than 40 links');
  });

  test('names a broken file, and no temporary folder', async () => {
    const problem = await problemOf(rendered(job({ changes: { [shared]: '{ "unclosed": [' } })));

    expect(problem).toContain(shared.split('/')[1]);
    expect(problem).not.toContain('okra-render-');
  });

  test('does not run once it is cancelled', async () => {
    const recipe = await renderer.prepare(job());
    await expect(recipe.render(AbortSignal.abort(new Error('stopping')))).rejects.toThrow('stopping');
  });

  test('installs its program only to render, and tries again after a failure', async ({ onTestFinished }) => {
    const { PATH } = process.env;
    process.env.PATH = '';
    onTestFinished(() => void (process.env.PATH = PATH));

    const attempts = [() => Promise.reject(new Error('no network')), install];
    const recipe = await createRenderers({ install: () => attempts.shift()() })[name].prepare(job());

    expect(await recipe.render(signal).catch(messageOf)).toBe(
      `${name} is not on PATH, and could not be installed: no network`,
    );
    expect(await recipe.render(signal)).not.toEqual([]);
  });
});
