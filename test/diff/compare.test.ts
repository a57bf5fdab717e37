import { describe, expect, test } from 'vitest';
import { withoutSecretValues } from '../../src/domain/diff/mask.ts';
import { withoutUndeclaredFields } from '../../src/domain/diff/undeclared.ts';
import {
  apply,
  calls,
  changed,
  compare,
  comparer,
  deployment,
  dryRun,
  edit,
  inputFor,
  manifest,
  namespace,
  read,
  remove,
} from './site.ts';

const CONTAINER = '/spec/template/spec/containers/0';
const AT_ONCE = { inSync: true, dryRuns: 0 };

const web = () =>
  deployment(
    {
      args: ['serve'],
      env: [
        { name: 'A', value: '1' },
        { name: 'B', value: '' },
        { name: 'POD', valueFrom: { fieldRef: { fieldPath: 'metadata.name' } } },
      ],
      ports: [{ containerPort: 80 }],
      resources: { limits: { cpu: '1000m', memory: '1000M' }, requests: { cpu: 0.5 } },
      volumeMounts: [],
    },
    { hostNetwork: false, nodeSelector: { disk: 'ssd' } },
    { replicas: 2 },
  );

async function applied(object) {
  await apply(object);
  return object;
}

const show = async (desired, options = {}) => comparer.show(await inputFor(desired, options));

describe('what is not drift', () => {
  test('defaults, omitted zeros and respelled quantities need no dry run', async () => {
    const desired = await applied(web());

    expect((await read(desired)).spec.template.spec.containers[0].resources.limits).toEqual({ cpu: '1', memory: '1G' });
    expect(await compare(desired)).toMatchObject({ ...AT_ONCE, toApply: desired });
  });

  test('nor do the fields and items that others add', async () => {
    const desired = await applied(web());
    await edit(
      desired,
      [
        { op: 'add', path: CONTAINER, value: { name: 'proxy', image: 'proxy' } },
        { op: 'add', path: '/metadata/labels', value: { team: 'a' } },
      ],
      'injector',
    );

    expect(await compare(desired)).toMatchObject(AT_ONCE);
  });

  test('nor does an object that someone else applied with the same content', async () => {
    const desired = web();
    await apply(desired, 'argocd-controller');

    expect(await compare(desired)).toMatchObject(AT_ONCE);
  });

  test('status, the last-applied annotation and exported metadata do not count', async () => {
    const desired = await applied(web());
    const exported = changed(desired, (object) => {
      object.status = { replicas: 9 };
      object.metadata.resourceVersion = '1';
      object.metadata.annotations = { 'kubectl.kubernetes.io/last-applied-configuration': '{}' };
    });

    expect(await compare(exported)).toMatchObject(AT_ONCE);
  });

  test('a default inside an atomic list takes one dry run, and a change of status takes no more, nor any jq', async () => {
    const terms = [{ maxSkew: 1, topologyKey: 'zone', whenUnsatisfiable: 'DoNotSchedule' }];
    const volumes = [{ name: 'token', projected: { sources: [{ serviceAccountToken: { path: 'token' } }] } }];
    const desired = await applied(deployment({}, { volumes, topologySpreadConstraints: terms }));
    const rules = [{ group: 'apps', kind: 'Deployment', jqPathExpressions: ['.spec.paused'] }];
    expect(await compare(desired, { rules })).toMatchObject({ inSync: true, dryRuns: 1 });

    const { jq } = calls;
    await edit(desired, { status: { replicas: 1 } }, 'kube-controller-manager', '/status');

    expect(await compare(desired, { rules })).toMatchObject(AT_ONCE);
    expect(calls.jq).toBe(jq);
  });
});

describe('drift', () => {
  test.each([
    ['a field leaves Git', (_, container) => delete container.args],
    ['an item leaves Git', (_, container) => container.env.pop()],
    ['a key leaves an atomic map', (object) => (object.spec.template.spec.nodeSelector = {})],
    ['items change places', (_, container) => container.env.reverse()],
    ['a text that looks like a quantity is respelled', (_, container) => (container.env[0].value = '1000m')],
    [
      'a zero that the server keeps is added',
      (object) => (object.spec.template.spec.automountServiceAccountToken = false),
    ],
    ['an immutable field changes', (object) => (object.spec.selector.matchLabels = { app: 'other' })],
    ['an empty field is unknown', (object) => (object.spec.volumes = [])],
    ['a field is unknown', (object) => (object.spec.replica = 1)],
  ])('is seen, shown and remembered when %s', async (_, change) => {
    const desired = changed(await applied(web()), change);

    expect(await compare(desired)).toMatchObject({ inSync: false, dryRuns: 1 });
    expect(await compare(desired)).toMatchObject({ inSync: false, dryRuns: 0 });

    const { before, after } = await show(desired);
    expect(after.replace(/^#.*\n/, '')).not.toBe(before);
  });

  test.each([
    ['changes a value', { op: 'replace', path: `${CONTAINER}/image`, value: 'web:2' }],
    ['removes a field', { op: 'remove', path: `${CONTAINER}/ports` }],
    ['adds to an atomic list', { op: 'add', path: `${CONTAINER}/args/-`, value: '--debug' }],
    ['adds to an atomic map', { op: 'add', path: '/spec/template/spec/nodeSelector/zone', value: 'a' }],
    ['fills in an empty value', { op: 'add', path: `${CONTAINER}/env/1/value`, value: 'x' }],
  ])('is seen and healed when a person %s', async (_, patch) => {
    const desired = await applied(web());
    await edit(desired, [patch]);

    const { inSync, toApply } = await compare(desired);
    expect(inSync).toBe(false);

    await apply(toApply);
    expect(await compare(desired)).toMatchObject(AT_ONCE);
  });

  test('an answer about an outdated copy is not remembered', async () => {
    const desired = await applied(deployment({}, { dnsPolicy: '' }));
    const live = await read(desired);

    await edit(desired, { metadata: { labels: { team: 'a' } } });
    await compare(desired, { live });
    await edit(desired, { metadata: { labels: null } });

    expect(await compare(desired)).toMatchObject({ inSync: true });
  });

  test.each([409, 429, 500, 503, undefined])('a dry run that fails with status %s decides nothing', async (status) => {
    const desired = changed(await applied(web()), (object) => object.spec.replicas++);
    const error = Object.assign(new Error('not now'), { status });

    await expect(compare(desired, { predict: () => Promise.reject(error) })).rejects.toBe(error);
  });
});

describe('a value that Git leaves empty', () => {
  const clusterWide = (apiVersion, kind, rest) => ({ apiVersion, kind, metadata: { name: namespace }, ...rest });

  test.for([[''], ['Cg=='], [null]])(
    'is left to the manager that filled in the caBundle %j',
    async ([caBundle], { onTestFinished }) => {
      const webhook = {
        name: 'a.example.com',
        admissionReviewVersions: ['v1'],
        sideEffects: 'None',
        clientConfig: { url: 'https://127.0.0.1:1', caBundle },
      };
      const desired = await applied(
        clusterWide('admissionregistration.k8s.io/v1', 'ValidatingWebhookConfiguration', { webhooks: [webhook] }),
      );
      onTestFinished(() => remove(desired));
      await edit(desired, [{ op: 'add', path: '/webhooks/0/clientConfig/caBundle', value: btoa('CA') }], 'cainjector');
      expect(await compare(desired)).toMatchObject(AT_ONCE);

      const next = changed(desired, (object) => (object.webhooks[0].timeoutSeconds = 3));
      const live = await apply((await compare(next)).toApply);

      expect(live.webhooks[0]).toMatchObject({ timeoutSeconds: 3, clientConfig: { caBundle: btoa('CA') } });
      expect(await compare(next)).toMatchObject(AT_ONCE);
    },
  );

  test('is left to the manager that aggregated the rules', async ({ onTestFinished }) => {
    const desired = await applied(clusterWide('rbac.authorization.k8s.io/v1', 'ClusterRole', { rules: [] }));
    onTestFinished(() => remove(desired));

    const rules = [{ apiGroups: [''], resources: ['pods'], verbs: ['get'] }];
    await apply({ ...desired, rules }, 'clusterrole-aggregation-controller');

    const comparison = await compare(desired);
    expect(comparison).toMatchObject(AT_ONCE);
    expect((await apply(comparison.toApply)).rules).toEqual(rules);
  });

  test('is drift if Git had that value before, whoever shares it', async () => {
    const desired = await applied(manifest('v1', 'ConfigMap', { data: { mode: 'on' } }));
    await apply(desired, 'helm');

    expect(await compare({ ...desired, data: { mode: '' } })).toMatchObject({ inSync: false });
  });
});

describe('ignored fields', () => {
  const ofDeployments = (rule) => ({ rules: [{ group: 'apps', kind: 'Deployment', ...rule }] });

  test.each([
    ['a pointer', ofDeployments({ jsonPointers: ['/spec/replicas'] })],
    ['jq', ofDeployments({ jqPathExpressions: ['.spec.replicas'] })],
    ['a manager', ofDeployments({ managedFieldsManagers: ['autoscaler'] })],
    ['argocd-cm', { settings: { 'resource.customizations.ignoreDifferences.all': 'jsonPointers: [/spec/replicas]' } }],
  ])('named by %s are no drift, and a sync resets them unless it respects the rules', async (_, options) => {
    const desired = await applied(web());
    await edit(desired, { spec: { replicas: 7 } }, 'autoscaler');
    expect(await compare(desired, options)).toMatchObject({ ...AT_ONCE, toApply: { spec: { replicas: 2 } } });

    const next = changed(desired, (_, container) => (container.image = 'web:2'));
    const { before, after } = await show(next, options);
    expect(after).toBe(before.replace('web:1', 'web:2'));

    const { inSync, toApply } = await compare(next, { ...options, respectsRules: true });
    expect(inSync).toBe(false);
    expect((await apply(toApply)).spec.replicas).toBe(7);
    expect(await compare(next, options)).toMatchObject(AT_ONCE);
  });

  test('stay when they leave Git, though nobody else owns them', async () => {
    const options = {
      ...ofDeployments({ jsonPointers: ['/spec/replicas', '/metadata/annotations/a~1b'] }),
      respectsRules: true,
    };
    const desired = changed(web(), (object) => delete object.spec.replicas);
    await apply(
      changed(desired, (object) => {
        object.spec.replicas = 4;
        object.metadata.annotations = { 'a/b': 'c' };
      }),
    );

    const comparison = await compare(desired, options);
    expect(comparison).toMatchObject(AT_ONCE);
    expect(await apply(comparison.toApply)).toMatchObject({
      metadata: { annotations: { 'a/b': 'c' } },
      spec: { replicas: 4 },
    });
  });

  test('follow an item to its new place, and a new item keeps its own values', async () => {
    const options = {
      ...ofDeployments({ jqPathExpressions: ['.spec.template.spec.containers[].image'] }),
      respectsRules: true,
    };
    const desired = await applied(web());
    await edit(desired, [{ op: 'replace', path: `${CONTAINER}/image`, value: 'web:9' }]);

    const next = changed(desired, (object) =>
      object.spec.template.spec.containers.unshift({ name: 'log', image: 'log:1' }),
    );
    const live = await apply((await compare(next, options)).toApply);

    expect(live.spec.template.spec.containers.map(({ image }) => image)).toEqual(['log:1', 'web:9']);
  });

  test('can be items of an atomic list, whose other items still count', async () => {
    const options = {
      ...ofDeployments({ jqPathExpressions: ['.spec.template.spec.containers[].args[] | select(. == "-v")'] }),
      respectsRules: true,
    };
    const desired = await applied(web());
    await edit(desired, [{ op: 'add', path: `${CONTAINER}/args/0`, value: '-v' }]);
    expect(await compare(desired, options)).toMatchObject(AT_ONCE);

    const { inSync, toApply } = await compare(
      changed(desired, (_, container) => (container.args = ['run'])),
      options,
    );
    expect(inSync).toBe(false);
    expect(toApply.spec.template.spec.containers[0].args).toEqual(['-v', 'run']);
  });

  test('do not include what Git adds to a map that a trusted manager made empty', async () => {
    const desired = deployment({ resources: {} });
    await apply(desired, 'operator');

    const next = changed(desired, (_, container) => (container.resources = { limits: { cpu: 1 } }));
    expect(await compare(next, ofDeployments({ managedFieldsManagers: ['operator'] }))).toMatchObject({
      inSync: false,
    });
  });

  test('a broken expression is named, and one that finds nothing to walk is not', async () => {
    const desired = await applied(web());
    const using = (expression) => compare(desired, ofDeployments({ jqPathExpressions: [expression] }));

    expect((await using('.spec[')).problem).toMatch(/^spec.ignoreDifferences\[0]: ".spec\[": /);
    expect(await using('.spec.template.spec.initContainers[].image')).not.toHaveProperty('problem');
  });
});

describe('a Secret', () => {
  const secret = (stringData) => manifest('v1', 'Secret', { stringData });

  test('is compared through stringData, and loses a key that leaves it', async () => {
    const desired = await applied(secret({ user: 'alice', password: 'hunter2' }));
    const comparison = await compare(desired);
    expect(comparison).toMatchObject(AT_ONCE);
    await apply(comparison.toApply);

    const { inSync, toApply } = await compare({ ...desired, stringData: { user: 'alice' } });
    expect(inSync).toBe(false);
    expect((await apply(toApply)).data).toEqual({ user: btoa('alice') });
  });

  test('shows which values change, and none of them', async () => {
    const desired = await applied(secret({ user: 'alice', password: 'hunter2' }));
    const next = { ...desired, stringData: { user: 'alice', password: 'hunter3' } };
    const { before, after } = await show(next);

    expect(before).toContain('data:\n  password: ++++++++\n  user: ++++++++\n');
    expect(after).toBe(before.replace('password: ', 'password: ++++'));
    expect(await show(desired)).toEqual({ before, after: before });
    expect(await show(next, { live: undefined })).toEqual({ before: '', after: before.replace('type: Opaque\n', '') });
    expect(await comparer.show({ ...(await inputFor(desired)), desired: undefined })).toEqual({ before, after: '' });
  });

  test.each([[123456789], [{ inner: '123456789' }], [['123456789']]])(
    'is not quoted when the server refuses %j',
    async (pin) => {
      const desired = { ...(await applied(secret({ pin: '1' }))), stringData: { pin } };
      const { message } = await dryRun(desired).catch((error) => error);

      expect(message).toContain('123456789');
      expect(withoutSecretValues(message, desired)).toMatch(/stringData.pin: expected string, got \*+$/);
      expect((await show(desired)).after).not.toContain('123456789');
    },
  );
});

test('the fields that the server does not know can be taken out, until it accepts the rest', async () => {
  const valid = web();
  let object = changed(valid, (root, container) => {
    root['a.b'] = 1;
    root.spec.typo = { deep: true };
    container.ports[0].typo = 1;
    container.env[0].typo = 1;
    root.spec.template.spec.tolerations = [{ operator: 'Exists', typo: 1 }];
  });

  for (
    let error;
    (error = await dryRun(object).then(
      () => undefined,
      (refusal) => refusal,
    ));
  ) {
    object = withoutUndeclaredFields(object, error.message);
    expect(object, error.message).toBeDefined();
  }

  expect(object).toEqual(changed(valid, (root) => (root.spec.template.spec.tolerations = [{ operator: 'Exists' }])));
  expect(withoutUndeclaredFields(valid, '.spec.typo: field not declared in schema')).toBeUndefined();
  expect(withoutUndeclaredFields(valid, '.spec.replicas: expected numeric')).toBeUndefined();
});
