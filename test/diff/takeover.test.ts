import { beforeAll, describe, expect, test } from 'vitest';
import { FIELD_MANAGER, transferredFields } from '../../src/domain/diff/ownership.ts';
import { apply, changed, cluster, compare, deployment, edit, manifest, podTemplate, put, read } from './site.ts';

const LABEL = 'app.kubernetes.io/instance';
const TRACKING = 'argocd.argoproj.io/tracking-id';
const AS_ARGO = ['--field-manager', 'argocd-controller'];

const claim = { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1024Mi' } } };
const probe = { httpGet: { port: 80 } };

/** For each kind: a manifest, and the path of a field that later leaves it. */
const KINDS = {
  Deployment: () => [
    deployment(
      { ports: [{ containerPort: 80 }], livenessProbe: probe, env: [{ name: 'A', value: '' }] },
      { serviceAccountName: 'web' },
    ),
    'spec.template.spec.containers.0.livenessProbe',
  ],
  Service: () => [
    manifest('v1', 'Service', {
      spec: {
        type: 'NodePort',
        selector: { app: 'web' },
        ports: [
          { name: 'a', port: 80 },
          { name: 'b', port: 81 },
        ],
      },
    }),
    'spec.ports.1',
  ],
  StatefulSet: () => [
    manifest('apps/v1', 'StatefulSet', {
      spec: {
        ...deployment({ args: ['a'] }).spec,
        serviceName: 'web',
        volumeClaimTemplates: [{ metadata: { name: 'data' }, spec: claim }],
      },
    }),
    'spec.template.spec.containers.0.args',
  ],
  Job: () => [
    manifest('batch/v1', 'Job', {
      spec: { activeDeadlineSeconds: 600, template: podTemplate({}, { restartPolicy: 'Never' }) },
    }),
    'spec.activeDeadlineSeconds',
  ],
  PersistentVolumeClaim: () => [manifest('v1', 'PersistentVolumeClaim', { spec: claim }), 'metadata.labels.tier'],
  Secret: () => [
    manifest('v1', 'Secret', { stringData: { user: 'alice', password: 'hunter2' } }),
    'stringData.password',
  ],
  AnalysisTemplate: () => [
    manifest('argoproj.io/v1alpha1', 'AnalysisTemplate', {
      spec: { args: [{ name: 'a' }], metrics: [{ name: 'm', provider: { web: { url: 'http://127.0.0.1:1' } } }] },
    }),
    'spec.args',
  ],
};

const withMetadata = (object, more) => ({ ...object, metadata: { ...object.metadata, ...more } });
const labelled = (object) => withMetadata(object, { labels: { [LABEL]: 'shop', tier: 'a' } });
const marks = { labels: { 'okra.mumo.co/application': 'shop' }, annotations: { [TRACKING]: 'shop:id' } };
const marked = (object) => withMetadata(object, { ...marks, labels: { ...object.metadata.labels, ...marks.labels } });
const valueAt = (object, steps) => steps.reduce((value, step) => value?.[step], object);

function kubectlApply(flags, items) {
  return cluster.kubectl(
    ['apply', '--validate=false', ...flags, '-f', '-'],
    JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
  );
}

async function adopt(object) {
  const managedFields = transferredFields(await read(object), LABEL);
  expect(managedFields).toBeDefined();

  const live = await edit(object, { metadata: { ...marks, managedFields } }, 'okra');
  expect(transferredFields(live, LABEL)).toBeUndefined();
  return live;
}

describe.each([
  ['client-side', [AS_ARGO]],
  ['server-side', [[...AS_ARGO, '--server-side']]],
  ['client-side, and then server-side', [AS_ARGO, [...AS_ARGO, '--server-side', '--force-conflicts']]],
  ["under kubectl's own name", [[]]],
])('what Argo CD applied %s', async (_, applies) => {
  const makeCases = () =>
    Object.entries(KINDS).map(([kind, make]) => {
      const [object, path] = make();
      return [kind, labelled(object), path.split('.')];
    });

  const [unchanged, reduced] = [makeCases(), makeCases()];
  beforeAll(async () => {
    for (const flags of applies) {
      await kubectlApply(
        flags,
        [...unchanged, ...reduced].map(([, object]) => object),
      );
    }
  });

  test.each(unchanged)('is in sync, and an apply leaves it as it is: %s', async (_, object, steps) => {
    const { metadata, ...original } = await read(object);
    await adopt(object);

    const { inSync, toApply } = await compare(marked(object));
    expect(inSync).toBe(true);

    const live = await apply(toApply);
    expect(live).toEqual({ ...original, metadata: expect.objectContaining({ uid: metadata.uid }) });
    expect(live.metadata.annotations).toEqual(marks.annotations);

    await expectRemoval(object, steps);
  });

  test.each(reduced)('loses a field that left Git before our first apply: %s', async (_, object, steps) => {
    await adopt(object);
    await expectRemoval(object, steps);
  });
});

async function expectRemoval(object, steps) {
  const stored = steps.map((step) => step.replace('stringData', 'data'));
  expect(valueAt(await read(object), stored)).toBeDefined();

  const desired = changed(marked(object), (copy) => {
    const parent = valueAt(copy, steps.slice(0, -1));
    if (Array.isArray(parent)) parent.pop();
    else delete parent[steps.at(-1)];
  });

  const { inSync, toApply } = await compare(desired);
  expect(inSync).toBe(false);
  expect(valueAt(await apply(toApply), stored)).toBeUndefined();
  expect(await compare(desired)).toMatchObject({ inSync: true });
}

test('a default from an earlier manifest and a restart from the UI both stay, so no pod restarts', async () => {
  const first = labelled(deployment({ image: 'web:latest' }));
  const desired = changed(first, (_, container) => (container.image = 'web:1'));
  await kubectlApply(AS_ARGO, [first]);
  await kubectlApply(AS_ARGO, [desired]);

  const restart = { metadata: { annotations: { 'kubectl.kubernetes.io/restartedAt': 'today' } } };
  const { spec } = await edit(desired, { spec: { template: restart } }, 'argocd-server');
  expect(spec.template.spec.containers[0].imagePullPolicy).toBe('Always');

  await adopt(desired);
  expect(await compare(marked(desired))).toMatchObject({ inSync: true, dryRuns: 0 });
  expect((await apply(marked(desired))).spec).toEqual(spec);
});

test("what a person applied with kubectl stays theirs, unless the object names kubectl's manager", async () => {
  const object = manifest('v1', 'ConfigMap', { data: { a: '1' } });
  await kubectlApply([], [object]);
  expect(transferredFields(await read(object), LABEL)).toBeUndefined();

  const annotations = { 'argocd.argoproj.io/client-side-apply-migration-manager': 'kubectl-client-side-apply' };
  await edit(object, { metadata: { annotations } });
  await adopt(object);
  await expectRemoval(object, ['data', 'a']);
});

test('what we set by replacing an object is removed by a later apply', async () => {
  const object = manifest('v1', 'ConfigMap', { data: { a: '1' } });
  await apply(object);

  const replacement = { ...object, data: { a: '1', b: '2' } };
  await put(replacement, FIELD_MANAGER);
  await adopt(object);
  await expectRemoval(replacement, ['data', 'b']);
});

test('a key that we first applied in stringData is removed too', async () => {
  const [object, path] = KINDS.Secret();
  await apply(object);
  await adopt(object);
  await expectRemoval(object, path.split('.'));
});
