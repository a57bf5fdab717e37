// The Promotion controller beside the real delivery controller, with a Git repository of their own.

import { expect, onTestFinished } from 'vitest';
import { typeOf } from '../../src/api/kind.ts';
import { promotionKind } from '../../src/api/promotion.ts';
import { systemClock } from '../../src/base/clock.ts';
import { promotionController } from '../../src/controllers/fleet/promotion/controller.ts';
import { Sources } from '../../src/runtime/sources/sources.ts';
import { configMap } from '../delivery/manifests.ts';
import { deliveryScene } from '../delivery/scene.ts';
import { run } from '../support/binaries.ts';
import { connectionTo, startControllers } from '../support/controllers.ts';
import { managementCluster } from '../support/servers.ts';

/** Delivery does not poll while a test runs, so an Application sees a commit only when it is refreshed. */
const NO_POLLING = { syncPeriodMs: 3_600_000 };

export const settingsFor = (controlNamespace) => ({
  ...NO_POLLING,
  controlNamespace,
  sources: new Sources({ clock: systemClock }),
  analysis: 'builtin',
});

export async function promotionScene(moreControllers = (_control) => []) {
  const cluster = await managementCluster();
  const delivery = await deliveryScene(cluster, NO_POLLING);
  const { client, control, repo } = delivery;
  const ref = { namespace: control, name: 'release' };

  const launch = () =>
    startControllers([promotionController(settingsFor(control)), ...moreControllers(control)], {
      namespace: control,
      connection: connectionTo(cluster),
    });

  let running = await launch();
  onTestFinished(() => running.stop());

  const scene = {
    ...delivery,

    /** One commit for dev and prod. `more` gives the other manifests of each. */
    release: (version, more = (_name) => []) =>
      repo.commit(
        Object.fromEntries(
          ['dev', 'prod'].map((name) => [`${name}/all.yaml`, [configMap(name, { version }), ...more(name)]]),
        ),
      ),

    /** dev and prod, green at a first commit. */
    async createFleet() {
      const revision = await scene.release('1');

      for (const name of ['dev', 'prod']) {
        await delivery.createApp({ metadata: { labels: { appName: 'shop', env: name } } }, name);
        await delivery.sync({}, name);
      }

      return revision;
    },

    version: async (name) => (await delivery.live('ConfigMap', name))?.data.version,

    promote: (dev = {}, prod = {}) =>
      client.create(promotionKind, {
        ...typeOf(promotionKind),
        metadata: ref,
        spec: {
          project: 'default',
          revision: 'main',
          stages: [
            { selector: 'appName=shop,env=dev', ...dev },
            { selector: { matchLabels: { env: 'prod' } }, ...prod },
          ],
        },
      }),

    async promotionReaches(expected) {
      let status;
      await expect.poll(async () => (status = (await client.get(promotionKind, ref)).status)).toMatchObject(expected);
      return status;
    },

    okractl: (line) => run('okractl', [...line.split(' '), '--kubeconfig', cluster.kubeconfig, '-n', control]),

    async restart(meanwhile = async () => {}) {
      await running.stop();
      await meanwhile();
      running = await launch();
    },
  };

  return scene;
}
