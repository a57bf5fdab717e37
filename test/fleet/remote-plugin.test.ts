import { expect, test } from 'vitest';
import { generateFromPlugin } from '../../src/controllers/fleet/generators/remote/plugin.ts';
import { remoteContext } from './remote-context.ts';
import { serve } from './remote-stand-ins.ts';

const { context, namespace, secret, configMap } = await remoteContext();

await secret({ 'plugin.token': 'from-the-default' }, 'argocd-secret');
await secret({ token: 'open-sesame\n' }, 'plugin');

const giving = (parameters) => ({ body: { output: { parameters } } });

async function pluginWith(answer, data = {}) {
  const server = await serve(() => answer);
  const name = await configMap({ baseUrl: `${server.url}/tenants/`, token: '$plugin:token', ...data });

  const generate = (input?, goTemplate = true) =>
    generateFromPlugin({ configMapRef: { name }, input }, { ...context, goTemplate });

  return { server, name, generate };
}

test('the plugin gets the token and the input, and its answer is the parameters', async () => {
  const { server, generate } = await pluginWith(giving([{ name: 'a', size: { cpu: 2 } }, { generator: 'mine' }]));
  const input = { parameters: { regions: ['eu'], live: true } };

  expect((await generate(input)).value).toEqual([
    { name: 'a', size: { cpu: 2 }, generator: { input } },
    { generator: { input } },
  ]);

  const [{ method, url, headers, body }] = server.requests;
  expect(`${method} ${url.pathname}`).toBe('POST /tenants/api/v1/getparams.execute');
  expect(headers).toMatchObject({ authorization: 'Bearer open-sesame', 'content-type': 'application/json' });
  expect(JSON.parse(body)).toEqual({ applicationSetName: 'previews', input });
});

test('the plain dialect gets strings under dotted names', async () => {
  const { generate } = await pluginWith(giving([{ a: { b: [1.5, { c: false }] }, big: 2e6, none: null, empty: {} }]));

  expect((await generate({ parameters: { regions: ['eu'] } }, false)).value).toEqual([
    { 'a.b.0': '1.5', 'a.b.1.c': 'false', big: '2e+06', none: '<nil>', 'generator.input.parameters.regions.0': 'eu' },
  ]);
});

test('a token with no Secret in its reference is in argocd-secret', async () => {
  const { server, generate } = await pluginWith(giving([]), { token: '$plugin.token' });

  await generate();

  expect(server.requests[0].headers.authorization).toBe('Bearer from-the-default');
});

test.each([[[]], [null]])('the parameters %j are an empty result', async (parameters) => {
  expect(await (await pluginWith(giving(parameters))).generate()).toEqual({ ok: true, value: [] });
});

const nested = (depth) => `{"output":{"parameters":[${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}]}}`;

test.each([
  ['an error', { status: 403, body: { error: 'open-sesame is wrong' } }, 'HTTP 403 (***** is wrong)'],
  ['nothing', { body: '' }, 'with something that is not JSON; check its URL'],
  ['no output', { body: {} }, 'with JSON of the wrong shape at output'],
  ['no parameters', { body: { output: {} } }, 'with JSON of the wrong shape at output.parameters'],
  ['a set that is no object', giving([{}, 'b']), 'with JSON of the wrong shape at output.parameters[1]'],
  ['endless nesting', { body: nested(50_000) }, 'with more than 100000 values, or nested more than 32 deep'],
])('%s for an answer is refused', async (_, answer, problem) => {
  const { name, generate } = await pluginWith(answer);

  expect((await generate()).problem).toBe(`plugin ${name} answered ${problem}`);
});

test('a dotted name may not be endless', async () => {
  const { generate } = await pluginWith(giving([{ ['a'.repeat(1023)]: ['x'] }]));

  expect((await generate(undefined, false)).problem).toContain('over the limit of 1024 characters');
});

test('a plugin that is silent is given up on after requestTimeout', async () => {
  const { generate } = await pluginWith(new Promise(() => {}), { requestTimeout: '1' });

  expect((await generate()).problem).toContain('no answer within 1s');
});

test('a redirect does not take the token to another server', async () => {
  const other = await serve(() => giving([]));
  const { generate } = await pluginWith({ status: 307, headers: { location: other.url } });

  expect((await generate()).problem).toContain('okra follows no redirect to another server');
  expect(other.requests).toEqual([]);
});

test.each([
  [{ baseUrl: '' }, 'it needs baseUrl'],
  [{ baseUrl: 'plugin:4355' }, 'baseUrl: it is not a URL that starts with http:// or https://'],
  [{ requestTimeout: '30s' }, 'requestTimeout must be a number of seconds up to 3600'],
  [{ requestTimeout: '3601' }, 'requestTimeout must be a number of seconds up to 3600'],
  [{ token: '' }, 'token must name a key of a Secret'],
  [{ token: 'open-sesame' }, 'token must name a key of a Secret'],
  [{ token: '$plugin:other' }, '/plugin has no key other'],
  [{ token: '$absent:token' }, '/absent does not exist'],
])('a ConfigMap with %j is refused before the plugin is asked', async (data, expected) => {
  const { server, name, generate } = await pluginWith(giving([]), data);

  const { problem } = await generate();

  expect(problem).toContain(`ConfigMap ${namespace}/${name}: `);
  expect(problem).toContain(expected);
  expect(problem).not.toContain('open-sesame');
  expect(server.requests).toEqual([]);
});

test("a ConfigMap outside the set's namespace is not found", async () => {
  const { name } = await pluginWith(giving([]));
  const set = { ...context.set, metadata: { name: 'previews', namespace: 'default' } };

  const { problem } = await generateFromPlugin({ configMapRef: { name } }, { ...context, set });

  expect(problem).toBe(`configMapRef: ConfigMap default/${name} does not exist`);
});
