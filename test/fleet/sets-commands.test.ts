import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freezeKind } from '../../src/api/freeze.ts';
import { typeOf } from '../../src/api/kind.ts';
import { appsetCommand } from '../../src/cli/appset/command.ts';
import { formatYaml } from '../../src/lang/yaml.ts';
import { startCommand } from '../app/okractl.ts';
import { freshNamespace, managementCluster, supervisor } from '../support/servers.ts';
import { listOf, setsScene, templateOf } from './sets-scene.ts';

async function start() {
  const cluster = await managementCluster();
  const scene = await setsScene(cluster, await freshNamespace());
  const folder = supervisor().folder('appset');

  const okractl = (...args) =>
    startCommand(appsetCommand(), ['--kubeconfig', cluster.kubeconfig, ...args, '-N', scene.control]).finished;

  function file(spec, name = 'shop') {
    writeFileSync(join(folder, `${name}.yaml`), formatYaml(scene.setObject(spec, name)));
    return join(folder, `${name}.yaml`);
  }

  return { scene, okractl, file };
}

test('a set is created, listed, shown, replaced and deleted', async () => {
  const { scene, okractl, file } = await start();

  expect(await okractl('create', file({ generators: listOf('a') }), '--wait')).toMatchObject({
    status: 0,
    stdout: "ApplicationSet 'shop' created\n",
  });
  expect(await scene.names()).toEqual(['a']);

  expect((await okractl('list')).stdout).toMatch(/\/shop +default +sync,preserve-resources +1 +Healthy/);
  expect((await okractl('list', '-o', 'name', '-p', 'default')).stdout).toBe(`${scene.control}/shop\n`);
  expect((await okractl('list', '-o', 'name', '-l', 'team=red')).stdout).toBe('');
  expect((await okractl('get', 'shop')).stdout).toMatch(/ResourcesUpToDate +True[^]*\nAPPLICATION .*\na /);

  const larger = file({ generators: listOf('a', 'b') });
  expect(await okractl('create', larger)).toMatchObject({ status: 1, stderr: expect.stringContaining('--upsert') });
  expect((await okractl('create', larger, '--upsert', '--wait')).stdout).toContain('updated');
  expect((await okractl('create', larger)).stdout).toContain('unchanged');
  expect(await scene.names()).toEqual(['a', 'b']);

  expect(await okractl('delete', 'shop')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('takes along a, b'),
  });
  expect((await okractl('delete', 'shop', '-y', '--wait')).stdout).toBe("ApplicationSet 'shop' deleted\n");
  await scene.has();
});

test('generate and a dry run show what would be created, changed and deleted, and write nothing', async () => {
  const { scene, okractl, file } = await start();
  await okractl('create', file({ generators: listOf('a', 'b') }), '--wait');

  const next = file({ generators: listOf('a', 'c'), template: templateOf({ revisionHistoryLimit: 3 }) });
  const { status, stdout } = await okractl('generate', next);

  expect(status).toBe(0);
  expect(stdout).toMatch(/change +a\ncreate +c .*\ndelete +b +its resources stay\n[^]*\+ {2}revisionHistoryLimit: 3/);
  expect(stdout).toContain('1 to create, 1 to change, 1 to delete');
  expect((await okractl('create', next, '--upsert', '--dry-run')).stdout).toBe(
    `ApplicationSet 'shop' updated (dry run)\n${stdout}`,
  );

  const apps = JSON.parse((await okractl('generate', next, '-o', 'json')).stdout);
  expect(apps).toMatchObject(['a', 'c'].map((name) => ({ kind: 'Application', metadata: { name } })));

  expect((await okractl('generate', file({ generators: listOf() }))).stdout).toMatch(
    /delete +a +later: the generators give nothing/,
  );
  expect((await okractl('create', file({ generators: listOf('z') }, 'other'), '--dry-run')).stdout).toContain(
    '1 to create',
  );

  expect(await scene.set('other')).toBeUndefined();
  expect((await scene.set()).spec.generators).toEqual(listOf('a', 'b'));
});

test('a mistake ends a command with its cause', async () => {
  const { scene, okractl, file } = await start();
  const failure = (text, status = 1) => ({ status, stderr: expect.stringContaining(text) });

  expect(await okractl('create', file({ generators: [{ lists: {} }] }))).toMatchObject(
    failure('spec.generators[0].lists'),
  );
  expect(await scene.set()).toBeUndefined();
  expect(await okractl('get', 'shop')).toMatchObject(failure('there is no ApplicationSet shop'));
  expect(await okractl('get', 'elsewhere/shop')).toMatchObject(failure('name only one', 2));

  const twice = file({ generators: listOf('a', 'a') });
  expect(await okractl('generate', twice)).toMatchObject(failure('2 results have the name a'));
  expect(await okractl('create', twice, '--wait')).toMatchObject(failure('2 results have the name a'));
});

test('generate and get say that the generators give nothing, and a namespace with no clusters is suspected', async () => {
  const { scene, okractl, file } = await start();
  const suspicion = `the likely cause is its namespace, ${scene.control}`;
  const toGreen = { generators: listOf('a'), template: templateOf({ destination: { name: 'green' } }) };
  const empty = { generators: [{ clusters: { selector: { matchLabels: { env: 'prod' } } } }] };

  expect(await okractl('generate', file(toGreen))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(suspicion),
  });
  expect((await okractl('generate', file(empty))).stderr).toContain(suspicion);

  await scene.addCluster('blue');
  expect(await okractl('generate', file(toGreen))).toMatchObject({
    status: 1,
    stderr: expect.not.stringContaining(suspicion),
  });
  expect(await okractl('generate', file(empty))).toMatchObject({
    status: 0,
    stderr: 'Warning: ApplicationSet shop: the generators give nothing, so the set makes no Application\n',
  });

  await okractl('create', file(empty), '--wait');
  expect((await okractl('get', 'shop')).stdout).toMatch(/Health: +Healthy\nMessage: +the generators give nothing/);
});

test('delete warns of a freeze before it asks, if workloads would go, and then goes on', async () => {
  const { scene, okractl, file } = await start();
  await okractl('create', file({ generators: listOf('a'), syncPolicy: {} }), '--wait');
  await okractl('create', file({ generators: listOf('b') }, 'preserving'), '--wait');
  expect((await okractl('delete', 'shop')).stderr).not.toContain('Warning');

  await scene.client.create(freezeKind, {
    ...typeOf(freezeKind),
    metadata: { name: 'holiday', namespace: scene.control },
    spec: { reason: 'a holiday' },
  });

  expect((await okractl('delete', 'preserving')).stderr).not.toContain('Warning');
  expect(await okractl('delete', 'shop')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Warning: .*removes its workloads.*a holiday[^]*--yes/),
  });
  expect(await okractl('delete', 'shop', '-y')).toMatchObject({ status: 0 });
});
