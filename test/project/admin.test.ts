import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseYamlDocuments } from '../../src/lang/yaml.ts';
import { supervisor } from '../support/servers.ts';
import { failure, freshControl } from './control.ts';
import { appOf, projectOf, secretOf } from './objects.ts';

const CASCADE = ['resources-finalizer.argocd.argoproj.io'];
const TIME = '2030-01-01T00:00:00Z';

const app = (name, metadata = {}, more = {}) => ({ ...appOf(name), metadata: { name, ...metadata }, ...more });
const backupOf = (...objects) => objects.map((object) => `${JSON.stringify(object)}\n---\n`).join('');
const names = (objects) => objects.map(({ metadata }) => metadata.name);

test('an export restores into another namespace, without the sync that was running', async () => {
  const [from, to] = await Promise.all([freshControl(), freshControl()]);
  const history = [{ id: 1, deployedAt: TIME }];
  const operation = { sync: { prune: true } };
  const status = {
    history,
    sync: { status: 'Synced' },
    operationState: { operation, phase: 'Running', startedAt: TIME },
  };
  const annotations = { 'argocd.argoproj.io/deletion-approved': TIME, team: 'web' };
  const repository = secretOf('repository', { url: 'https://host/web', password: 'hunter2' });

  await Promise.all(
    [
      app('web', { finalizers: CASCADE, annotations }, { operation, status }),
      projectOf({ sourceRepos: ['*'], fieldOfTomorrow: 1 }),
      repository,
      { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'unrelated' } },
      { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'argocd-cm' }, data: { 'exec.enabled': 'no' } },
    ].map(from.create),
  );

  const file = join(supervisor().folder('backup'), 'backup.yaml');
  await from.succeed(`admin export -o ${file}`);

  const saved = parseYamlDocuments(readFileSync(file, 'utf8')).value.filter(Boolean);
  expect(names(saved)).toEqual(['argocd-cm', 'repository', 'team', 'web']);
  expect(saved[1]).toEqual({ ...repository, type: 'Opaque' });
  expect(statSync(file).mode & 0o777).toBe(0o600);

  await to.succeed(`admin import ${file}`);

  const restored = await to.get('applications', 'web');
  expect(restored.operation).toBeUndefined();
  expect(restored.status).toEqual({ history });
  expect([restored.metadata.annotations, restored.metadata.finalizers]).toEqual([{ team: 'web' }, CASCADE]);
  expect((await to.get('appprojects', 'team')).spec.fieldOfTomorrow).toBe(1);

  expect(await to.succeed(`admin import ${file} --prune`)).toBe('');

  for (const control of [from, to]) await control.patch('applications', 'web', { metadata: { finalizers: null } });
});

test('--prune releases an Application without its cascade, and --dry-run only says so', async () => {
  const { succeed, create, list, get } = await freshControl();
  const operation = { sync: {} };
  const inUse = secretOf('cluster', { server: 'https://red' });

  await Promise.all(
    [
      app('web', { labels: { old: 'yes' } }, { operation }),
      app('extra', { finalizers: CASCADE }),
      app('spared', { labels: { keep: 'true' } }),
      projectOf({}, { name: 'default' }),
      secretOf('cluster', { server: 'https://blue' }),
      { ...inUse, metadata: { ...inUse.metadata, name: 'serving', annotations: { 'okra.mumo.co/kept-by': 'web' } } },
    ].map(create),
  );

  const line = 'admin import - --prune --skip-resources-with-label keep=true';
  const backup = backupOf(appOf('web', { name: 'green' }));

  expect(await succeed(`${line} --dry-run`, backup)).toMatch(/web updated \(dry run\).*extra pruned \(dry run\)/s);
  expect((await get('applications', 'extra')).metadata.finalizers).toEqual(CASCADE);

  await succeed(line, backup);

  // With no controller here, an Application that was deleted with its finalizer would still be listed.
  const [spared, web] = await list('applications');
  expect(names([spared, web, ...(await list('appprojects')), ...(await list('secrets'))])).toEqual([
    'spared',
    'web',
    'default',
    'serving',
  ]);
  expect([web.spec.destination, web.metadata.labels, web.operation]).toEqual([{ name: 'green' }, undefined, operation]);
});

test('a backup that is empty, is for another namespace or has one bad object changes nothing', async () => {
  const { okractl, create, list } = await freshControl();
  await create(app('web'));

  const backups = [
    '',
    backupOf(app('api', { namespace: 'other' })),
    backupOf(app('api'), app('broken', {}, { spec: { project: 1 } })),
  ];

  expect(await Promise.all(backups.map((backup) => okractl('admin import - --prune', backup)))).toMatchObject([
    failure('there is no object in it'),
    failure('holds nothing for namespace'),
    failure('nothing was imported'),
  ]);
  expect(names(await list('applications'))).toEqual(['web']);
});
