import { expect, test } from 'vitest';
import { ignoringFor } from './rules.ts';

const KEY = 'resource.customizations.ignoreDifferences';
const web = { apiVersion: 'apps/v1', kind: 'Deployment', metadata: { name: 'web', namespace: 'shop' } };
const secret = { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'keys' } };

test.each([
  [{ group: 'apps', kind: 'Deployment' }, true],
  [{ group: '*', kind: 'Deploy*', name: 'web', namespace: 'shop' }, true],
  [{ kind: 'Deployment' }, false],
  [{ group: 'apps', kind: 'Deployment', name: 'w*' }, false],
  [{ group: 'apps', kind: 'Deployment', namespace: 'other' }, false],
])('whether %j applies to a Deployment is %s', (scope, applies) => {
  const { paths } = ignoringFor(web, [{ ...scope, jsonPointers: ['/a~1b/~01'] }], {});
  expect(paths).toEqual(applies ? [['a/b', '~1']] : []);
});

test('all the forms in argocd-cm add up', () => {
  const settings = {
    [`${KEY}.all`]: 'managedFieldsManagers: [a]',
    [`${KEY}.apps_Deployment`]: 'managedFieldsManagers: [b]',
    [`${KEY}.Secret`]: 'managedFieldsManagers: [c]',
    'resource.customizations': 'apps/Deployment:\n  health.lua: x\n  ignoreDifferences: "managedFieldsManagers: [d]"',
  };

  expect(ignoringFor(web, [], settings)).toMatchObject({ managers: ['a', 'b', 'd'], problems: [] });
  expect(ignoringFor(secret, [], settings).managers).toEqual(['a', 'c']);
});

test('ignoreAggregatedRoles is about aggregated roles alone', () => {
  const settings = { 'resource.compareoptions': 'ignoreAggregatedRoles: true\nignoreResourceStatusField: crd' };
  const role = { apiVersion: 'rbac.authorization.k8s.io/v1', kind: 'ClusterRole', metadata: { name: 'view' } };

  expect(ignoringFor({ ...role, aggregationRule: {} }, [], settings).paths).toEqual([['rules']]);
  expect(ignoringFor({ ...role, aggregationRule: {} }, [], {}).paths).toEqual([]);
  expect(ignoringFor(role, [], settings).paths).toEqual([]);
});

test("a pointer into a Secret's stringData means its data", () => {
  expect(ignoringFor(secret, [{ kind: 'Secret', jsonPointers: ['/stringData/a'] }], {}).paths).toEqual([['data', 'a']]);
});

test.each([
  [`${KEY}.apps_Deployment`, 'jsonPointer: [/a]', 'jsonPointer'],
  [`${KEY}.all`, 'jsonPointers: [spec]', '"spec" must start with "/"'],
  ['resource.compareoptions', 'ignoreAggregatedRoles: maybe', 'ignoreAggregatedRoles'],
  ['resource.customizations', '[', 'line'],
])('a bad %s is reported by its key', (key, text, cause) => {
  const [problem] = ignoringFor(web, [], { [key]: text }).problems;

  expect(problem).toContain(`argocd-cm ${key}: `);
  expect(problem).toContain(cause);
});

test('a bad rule for one kind does not trouble another', () => {
  expect(ignoringFor(secret, [], { [`${KEY}.apps_Deployment`]: '[' }).problems).toEqual([]);
});
