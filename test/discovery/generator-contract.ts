// What every generator of a ClusterSet must do. A generator joins by calling `generatorContract` from a test file.

import { expect, onTestFinished, test } from 'vitest';
import { clusterSetKind } from '../../src/api/cluster-set.ts';
import { secretKind, secretText } from '../../src/api/core.ts';
import { typeOf } from '../../src/api/kind.ts';
import { clusterSetController } from '../../src/controllers/discovery/clusters/controller.ts';
import type { ClusterGenerator, Search } from '../../src/controllers/discovery/clusters/generator.ts';
import { startControllers } from '../support/controllers.ts';
import { freshNamespace } from '../support/servers.ts';
import { clusterSecret, VERSION } from './rig.ts';

export interface GeneratorFixture {
  generator: ClusterGenerator;
  /** Its entry in `spec.generators`, selecting the clusters with these tags. */
  selecting(tags: Record<string, string>): object;
  /** Creates a cluster, or replaces the one of that name. One with no server is not usable yet. */
  put(name: string, cluster: { server?: string; tags: Record<string, string> }): Promise<unknown>;
  remove(name: string): Promise<unknown>;
  /** Makes the source fail when it is asked for one cluster by itself. It may do so by changing `search`. */
  breakLookUps(search: Search): Search;
}

const WEB = { role: 'web' };

/** Nothing dials it. */
const serverOf = (name) => `https://127.0.0.1:1/${name}`;

export function generatorContract(fixtureIn: (namespace: string) => Promise<GeneratorFixture>): void {
  async function start() {
    const namespace = await freshNamespace();
    const fixture = await fixtureIn(namespace);
    const tricks = { hidden: [], brokenLookUps: false, lookUps: 0 };

    const generator = {
      ...fixture.generator,
      async find(spec, search) {
        const inventory = await fixture.generator.find(spec, search);
        return { ...inventory, clusters: inventory.clusters.filter(({ name }) => !tricks.hidden.includes(name)) };
      },
      lookUp(spec, id, search) {
        tricks.lookUps += 1;
        return fixture.generator.lookUp(spec, id, tricks.brokenLookUps ? fixture.breakLookUps(search) : search);
      },
    };

    const { client, writes, stop } = await startControllers([clusterSetController([generator])], { namespace });
    onTestFinished(stop);

    const ref = (name) => ({ name, namespace });
    const select = (tags) =>
      client.apply(clusterSetKind, {
        ...typeOf(clusterSetKind),
        metadata: ref('web'),
        spec: { generators: [fixture.selecting(tags)] },
      });

    return {
      ...fixture,
      namespace,
      client,
      tricks,
      select,
      add: (name, tags = {}) => fixture.put(name, { server: serverOf(name), tags: { ...WEB, ...tags } }),
      secret: (name) => client.get(secretKind, ref(name)),
      secretWrites: () => writes.filter(({ kind }) => kind === 'Secret').map(({ verb, name }) => `${verb} ${name}`),
      until: (status) =>
        expect.poll(async () => (await client.get(clusterSetKind, ref('web')))?.status).toMatchObject(status),
    };
  }

  test('it imports the selected clusters with their version, and writes each Secret once', async () => {
    const rig = await start();
    await rig.add('blue', { [VERSION]: '1.0.0', version: '9' });
    await rig.add('db', { role: 'db' });
    await rig.select(WEB);
    await rig.until({ phase: 'Ready', clusters: { names: ['blue'] } });

    await rig.add('green', { version: 'v2' });
    await rig.until({ phase: 'Ready', clusters: { names: ['blue', 'green'] } });

    const [blue, green] = [await rig.secret('blue'), await rig.secret('green')];
    expect([blue, green].map(({ metadata }) => metadata.labels[VERSION])).toEqual(['1.0.0', 'v2']);
    expect(secretText(blue, 'server')).toBe(serverOf('blue'));
    expect(rig.secretWrites()).toEqual(['create blue', 'create green']);
  });

  test('a cluster that is not usable yet is awaited by name, and the others are imported', async () => {
    const rig = await start();
    await rig.add('blue');
    await rig.put('green', { tags: WEB });
    await rig.select(WEB);
    await rig.until({ reason: 'ClusterNotReady', message: expect.stringMatching(/^1 cluster; cluster green /) });

    await rig.add('green');
    await rig.until({ phase: 'Ready', clusters: { names: ['blue', 'green'] } });
  });

  test('a cluster that is replaced under its name gives its Secret the new server', async () => {
    const rig = await start();
    await rig.add('blue');
    await rig.select(WEB);
    await rig.until({ clusters: { names: ['blue'] } });

    await rig.put('blue', { server: serverOf('again'), tags: WEB });

    await expect.poll(async () => secretText((await rig.secret('blue')) ?? {}, 'server')).toBe(serverOf('again'));
  });

  test('a Secret goes when its cluster is gone or no longer selected', async () => {
    const rig = await start();
    for (const name of ['blue', 'green', 'red']) await rig.add(name);
    await rig.select(WEB);
    await rig.until({ clusters: { names: ['blue', 'green', 'red'] } });

    await rig.remove('blue');
    await rig.add('red', { role: 'db' });

    await rig.until({ phase: 'Ready', clusters: { names: ['green'] } });
  });

  test('the Secret of a cluster in use outlives a changed selector and stays current, until the cluster is gone', async () => {
    const rig = await start();
    await rig.add('blue');
    await rig.select(WEB);
    await rig.until({ clusters: { names: ['blue'] } });

    const labels = { 'role.okra.mumo.co/web': 'stable', 'active.okra.mumo.co/web': 'true' };
    await rig.client.patch(secretKind, { name: 'blue', namespace: rig.namespace }, { metadata: { labels } });
    await rig.select({ role: 'db' });
    await rig.until({
      reason: 'ClusterInUse',
      message: expect.stringContaining('blue is no longer selected: it is stable in Cell web and active for Cell web'),
    });

    await rig.client.patch(secretKind, { name: 'blue', namespace: rig.namespace }, { data: { config: btoa('{}') } });
    await expect.poll(async () => secretText(await rig.secret('blue'), 'config')).not.toBe('{}');
    expect((await rig.secret('blue')).metadata.labels).toMatchObject(labels);

    await rig.remove('blue');
    await rig.until({ reason: 'Synced', clusters: { names: [] } });
    expect(await rig.secret('blue')).toBeUndefined();
  });

  test('a cluster that a listing misses keeps its Secret, even while that cannot be checked', async () => {
    const rig = await start();
    await rig.add('blue');
    await rig.select(WEB);
    await rig.until({ clusters: { names: ['blue'] } });

    rig.tricks.hidden.push('blue');
    await rig.add('green');
    await rig.until({ phase: 'Ready', clusters: { names: ['blue', 'green'] } });
    expect(rig.tricks.lookUps).toBeGreaterThan(0);

    rig.tricks.brokenLookUps = true;
    await rig.add('red');
    await rig.until({ message: expect.stringContaining('no Secret is deleted meanwhile') });
    expect(rig.secretWrites()).not.toContain('delete blue');
  });

  test('a hand-made Secret for the same server is neither duplicated nor overwritten', async () => {
    const rig = await start();
    await rig.add('blue');
    await rig.client.create(secretKind, clusterSecret('mine', serverOf('blue'), {}, { namespace: rig.namespace }));

    await rig.select(WEB);

    await rig.until({ reason: 'AlreadyRegistered', message: expect.stringContaining('by Secret mine') });
    expect(rig.secretWrites()).toEqual([]);
  });

  test('an empty selector is refused, and neither imports nor deletes anything', async () => {
    const rig = await start();
    await rig.add('blue');
    await rig.add('db', { role: 'db' });
    await rig.select(WEB);
    await rig.until({ clusters: { names: ['blue'] } });

    await rig.select({});

    await rig.until({ phase: 'Error', reason: 'InvalidSpec', message: expect.stringContaining('.selector') });
    expect(rig.secretWrites()).toEqual(['create blue']);
  });
}
