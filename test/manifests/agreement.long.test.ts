// lint against the real API server.

import { beforeAll, expect, test } from 'vitest';
import { allCrds, CUSTOM_KINDS } from '../../src/api/catalog.ts';
import { collectionPath } from '../../src/clients/kube/paths.ts';
import { catalogKind } from '../../src/operations/lint/kinds.ts';
import { lint } from '../../src/operations/lint/lint.ts';
import { structureRemarks } from '../../src/operations/lint/structure.ts';
import { isError, valueAt } from '../../src/operations/manifests/manifest.ts';
import { readManifests } from '../../src/operations/manifests/read.ts';
import { freshNamespace, managementCluster } from '../support/servers.ts';
import { asText, cell, okraObject, read } from './files.ts';

let cluster;
let namespace;

beforeAll(async () => {
  [cluster, namespace] = await Promise.all([managementCluster(), freshNamespace()]);
});

async function serverAccepts(object) {
  const path = `${collectionPath(catalogKind(object), namespace)}?dryRun=All&fieldValidation=Strict`;
  const { status, body } = await cluster.request('POST', path, object);
  expect([201, 400, 422], body.message).toContain(status);

  return status === 201;
}

const lintAccepts = async (object) => !(await lint(await read(asText([object])))).some(isError);

const steps = (...list) => cell({ updateStrategy: { canary: { steps: list } } });
const pause = (duration) => steps({ pause: { duration } });
const targets = (...names) =>
  okraObject('AWSTargetGroupBinding', { targets: names.map((name) => ({ name, ids: ['10.0.0.1'] })) });

test.each([
  ...['Web', 'web_1', '-web', 'a..b', ''].map((name) => [false, cell({}, { name })]),
  [true, cell({}, { name: 'a.b-1' })],
  [true, cell({}, { name: undefined, generateName: 'web-' })],
  ...[{ 'a/b/c': '' }, { 'A.io/b': '' }, { a: 'b c' }, { a: '1+2' }, { a: 'x'.repeat(64) }, { a: 1 }].map((labels) => [
    false,
    cell({}, { labels }),
  ]),
  [true, cell({}, { labels: { 'a.io/B_c': '', d: 'x'.repeat(63) }, annotations: { 'A.io/b': 'any thing' } })],
  [false, cell({}, { annotations: { a: 'x'.repeat(256 * 1024) } })],
  [false, cell({}, { lables: {} })],
  ...[0, 30, '30', '1h30m', null].map((duration) => [true, pause(duration)]),
  ...[-5, 1.5, '-5s', '+5s', 'ten', '', `${'0'.repeat(64)}1s`].map((duration) => [false, pause(duration)]),
  ...[{}, { pause: null }, { setWeight: 1, pause: {} }, { setWeight: 101 }].map((step) => [false, steps(step)]),
  [true, steps({ setWeight: 1, pause: null })],
  [false, cell({ updateStrategy: { blueGreen: { steps: [{ promote: {}, pause: {} }] } } })],
  [false, cell({ updateStrategy: { blueGreen: { steps: [{ promote: { weight: 1 } }] } } })],
  [false, cell({ drain: '5 days' })],
  [true, cell({ drain: '5m', version: null })],
  [true, targets('a', 'b')],
  [false, targets('a', 'a')],
  [true, okraObject('Pause', { expireTime: '2030-01-31T12:00:00.5+09:00' })],
  [false, okraObject('Pause', { expireTime: '2030-01-31' })],
])('case %#: both accept it, or both refuse it (%s)', async (isValid, object) => {
  expect({ server: await serverAccepts(object), lint: await lintAccepts(object) }).toEqual({
    server: isValid,
    lint: isValid,
  });
});

test('the CRDs have no CEL rule but those that the cases above cover', () => {
  const messages = JSON.stringify(allCrds()).matchAll(/"x-kubernetes-validations":(\[\{.*?"\}\])/g);
  const rules = [...messages].flatMap(([, list]) => JSON.parse(list)).map(({ rule }) => rule.slice(0, 20));

  expect([...new Set(rules)].sort()).toEqual([
    '(has(self.promote) ?',
    '(has(self.setWeight)',
    "self.matches(r'^(0|(",
    'type(self) == int ? ',
  ]);
});

function* pathsIn(value, path) {
  yield path;
  if (typeof value !== 'object' || value === null) return;

  for (const [key, child] of Object.entries(value)) yield* pathsIn(child, [...path, Array.isArray(value) ? +key : key]);
}

test('lint refuses whatever the server does, when each field of the examples is changed in turn', async () => {
  const { manifests } = await readManifests(['examples'], { recursive: true });
  const seen = new Set();
  const mutants = [];

  for (const manifest of manifests.filter(({ object }) => CUSTOM_KINDS.includes(catalogKind(object)))) {
    for (const path of pathsIn(manifest.object.spec, ['spec'])) {
      const field = `${manifest.object.kind} ${path.join('.').replace(/\.\d+/g, '[]')}`;
      if (seen.has(field)) continue;
      seen.add(field);

      for (const value of [null, -1, 'x y']) {
        const object = structuredClone({ ...manifest.object, metadata: { name: 'mutant' } });
        valueAt(object, path.slice(0, -1))[path.at(-1)] = value;
        mutants.push({ change: `${field} = ${JSON.stringify(value)}`, manifest: { ...manifest, object } });
      }
    }
  }

  // What lint refuses at first sight needs no second opinion here.
  const passed = mutants.filter(({ manifest }) => !structureRemarks(manifest, undefined).some(isError));
  const missed = [];

  for (const { change, manifest } of passed) {
    if (!(await serverAccepts(manifest.object)) && (await lintAccepts(manifest.object))) missed.push(change);
  }

  expect(missed).toEqual([]);
  expect(passed.length).toBeGreaterThan(100);
  expect(mutants.length - passed.length).toBeGreaterThan(200);
});
