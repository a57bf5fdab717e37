// These tests share one private cluster, and each starts from what the one before it left.

import { beforeAll, expect, test } from 'vitest';
import { parseYamlDocuments } from '../../src/lang/yaml.ts';
import { run, start } from '../support/binaries.ts';
import { freshCluster } from '../support/servers.ts';

const CRDS = '/apis/apiextensions.k8s.io/v1/customresourcedefinitions';
const PAUSES = '/apis/okra.mumo.co/v1alpha1/namespaces/default/pauses';

let cluster;
let env;

beforeAll(async () => {
  cluster = await freshCluster();
  env = { KUBECONFIG: cluster.kubeconfig };
});

/** A CRD as another project's generator writes it. */
function foreignCrd(group, kind, spec) {
  const plural = `${kind.toLowerCase()}s`;
  const openAPIV3Schema = { type: 'object', properties: { spec: { type: 'object', properties: spec } } };

  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${group}`, annotations: { 'controller-gen.kubebuilder.io/version': 'v0.7.0' } },
    spec: {
      group,
      scope: 'Namespaced',
      names: { kind, plural },
      versions: [{ name: 'v1alpha1', served: true, storage: true, schema: { openAPIV3Schema } }],
    },
  };
}

const kubectlApply = (object) => cluster.kubectl(['apply', '-f', '-'], JSON.stringify(object));
const specsByName = (crds) => Object.fromEntries(crds.map(({ metadata, spec }) => [metadata.name, spec]));
const readCrd = async (name) => (await cluster.request('GET', `${CRDS}/${name}`)).body;

async function install() {
  const { status, stdout, stderr } = await run('okra', ['install'], { env });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });

  return Object.fromEntries([...stdout.matchAll(/^(\S+) (\w+)/gm)].map(([, name, outcome]) => [name, outcome]));
}

test('okrad refuses to start without the CRDs, and says what to run', async () => {
  const { status, stderr } = await run('okrad', ['--metrics-addr', '0'], { env });

  expect(status).toBe(1);
  expect(stderr).toContain('okra install');
});

test("install upgrades mumoshu/okra's CRDs in place, keeps Argo's, and returns when all are served", async () => {
  const pause = { apiVersion: 'okra.mumo.co/v1alpha1', kind: 'Pause', spec: { expireTime: '2030-01-01T00:00:00Z' } };
  await kubectlApply(foreignCrd('okra.mumo.co', 'Pause', { expireTime: { type: 'string' } }));
  await kubectlApply(foreignCrd('argoproj.io', 'AnalysisRun', { theirs: { type: 'string' } }));
  await expect.poll(async () => (await cluster.request('GET', PAUSES)).status).toBe(200);
  const { body: stored } = await cluster.request('POST', PAUSES, { ...pause, metadata: { name: 'old' } });
  const argos = await readCrd('analysisruns.argoproj.io');

  expect(await install()).toMatchObject({
    'pauses.okra.mumo.co': 'updated',
    'cells.okra.mumo.co': 'created',
    'analysistemplates.argoproj.io': 'created',
    'analysisruns.argoproj.io': 'kept',
  });

  for (const crd of (await cluster.request('GET', CRDS)).body.items) {
    expect(crd.status.conditions).toContainEqual(expect.objectContaining({ type: 'Established', status: 'True' }));
  }

  expect((await readCrd('analysisruns.argoproj.io')).spec).toEqual(argos.spec);
  expect((await readCrd('pauses.okra.mumo.co')).spec.versions[0].subresources).toEqual({ status: {} });
  expect((await cluster.request('GET', `${PAUSES}/old`)).body).toMatchObject({
    ...pause,
    metadata: { uid: stored.metadata.uid },
  });
});

test("installing again changes nothing, even where Argo's CRD has since been applied over ours", async () => {
  await kubectlApply(foreignCrd('argoproj.io', 'AnalysisTemplate', { theirs: { type: 'string' } }));

  const outcomes = await install();

  expect(outcomes['analysistemplates.argoproj.io']).toBe('kept');
  expect(outcomes['clusteranalysistemplates.argoproj.io']).toBe('unchanged');
  expect(new Set(Object.values(outcomes))).toEqual(new Set(['unchanged', 'kept']));
});

test('`okra crds` prints what install applies, and needs no cluster', async () => {
  const { stdout } = await run('okra', ['crds', '--skip-argo']);
  const printed = parseYamlDocuments(stdout).value;
  const installed = (await cluster.request('GET', CRDS)).body.items.filter(({ spec }) => spec.group === 'okra.mumo.co');

  expect(specsByName(installed)).toMatchObject(specsByName(printed));
  expect(printed).toHaveLength(installed.length);
  expect(await cluster.kubectl(['apply', '--dry-run=server', '-f', '-'], stdout)).toContain('cells.okra.mumo.co');

  const { items } = JSON.parse((await run('okra', ['crds', '-o', 'json'])).stdout);
  expect(items.map(({ metadata }) => metadata.name)).toContain('analysisruns.argoproj.io');
});

test('`okractl status` waits through a restart of the API server', async () => {
  const path = '/apis/okra.mumo.co/v1alpha1/namespaces/default/cells';
  await cluster.request('POST', path, { apiVersion: 'okra.mumo.co/v1alpha1', kind: 'Cell', metadata: { name: 'web' } });

  const waiting = await start('okractl', ['status', 'cell', 'web', '--timeout', '10m'], { env });
  await expect.poll(() => waiting.stderr).toContain('has not reported');

  await cluster.stop();
  await expect.poll(() => waiting.stderr).toContain('cannot');
  await cluster.start();

  const report = { status: { observedGeneration: 1, phase: 'Healthy' } };
  await expect.poll(async () => (await cluster.request('PATCH', `${path}/web/status`, report)).status).toBe(200);
  expect(await waiting.finished).toMatchObject({ status: 0 });
});
