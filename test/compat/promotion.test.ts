// A Promotion under Argo CD's own CRDs. The test makes the writes of Argo CD's controller, in its order.

import { expect, onTestFinished, test } from 'vitest';
import { applicationKind, REFRESH_ANNOTATION } from '../../src/api/application.ts';
import { crdKind, crdOf } from '../../src/api/crd.ts';
import { typeOf } from '../../src/api/kind.ts';
import { promotionKind } from '../../src/api/promotion.ts';
import { promotionController } from '../../src/controllers/fleet/promotion/controller.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { settingsFor } from '../fleet/promotion-scene.ts';
import { casesPath, untilCrdsEstablished } from '../support/cases.ts';
import { connectionTo, startControllers } from '../support/controllers.ts';
import { freshCluster } from '../support/servers.ts';

const [OLD, NEW] = ['a', 'b'].map((digit) => digit.repeat(40));
const second = (number) => `2020-01-01T00:00:0${number}Z`;
const named = (name) => ({ namespace: 'default', name });

test('with an external Argo CD, health from before the end of a sync lets no later stage begin', async () => {
  const cluster = await freshCluster();
  const client = new KubeClient(connectionTo(cluster));
  onTestFinished(() => client.close());

  await client.create(crdKind, crdOf(promotionKind));
  await cluster.kubectl(['create', '-f', casesPath('crds', 'argoproj.io_applications.yaml')]);
  await untilCrdsEstablished(cluster);

  const running = await startControllers([promotionController(settingsFor('default'))], {
    namespace: 'default',
    connection: connectionTo(cluster),
  });
  onTestFinished(() => running.stop());

  const app = (name) => client.get(applicationKind, named(name));
  const write = (name, changes) => client.patch(applicationKind, named(name), changes);
  const message = async () => (await client.get(promotionKind, named('release'))).status?.message;

  async function answerRefresh(name, status) {
    await expect.poll(async () => (await app(name)).metadata.annotations?.[REFRESH_ANNOTATION]).toBe('normal');
    await write(name, { status });
    await write(name, { metadata: { annotations: { [REFRESH_ANNOTATION]: null } } });
  }

  for (const name of ['dev', 'prod']) {
    const comparedTo = { source: { repoURL: 'https://git.example.com/shop', path: name }, destination: { name } };
    const status = {
      sync: { status: 'Synced', revision: OLD, comparedTo },
      health: { status: 'Healthy' },
      reconciledAt: second(0),
    };

    await client.create(applicationKind, {
      ...typeOf(applicationKind),
      metadata: { ...named(name), labels: { env: name } },
      spec: { project: 'shop', ...comparedTo },
      status,
    });
  }

  const spec = { project: 'shop', revision: NEW, stages: [{ selector: 'env=dev' }, { selector: 'env=prod' }] };
  await client.create(promotionKind, { ...typeOf(promotionKind), metadata: named('release'), spec });

  await answerRefresh('dev', { sync: { status: 'OutOfSync', revision: NEW }, reconciledAt: second(1) });
  await expect.poll(async () => (await app('dev')).operation?.sync.revision).toBe(NEW);

  const {
    operation,
    spec: { source },
  } = await app('dev');
  await write('dev', { status: { operationState: { operation, phase: 'Running', startedAt: second(2) } } });
  await write('dev', { status: { sync: { status: 'Synced' }, reconciledAt: second(3) } });
  await write('dev', {
    operation: null,
    status: { operationState: { phase: 'Succeeded', finishedAt: second(3), syncResult: { revision: NEW, source } } },
  });

  await answerRefresh('dev', { health: { status: 'Progressing' }, reconciledAt: second(4) });
  await expect.poll(message).toBe('stage 1 of 2: 0 of 1 Applications are done; dev: its health is Progressing');
  expect(running.writes.filter(({ name }) => name === 'prod')).toEqual([]);

  await write('dev', { status: { health: { status: 'Healthy' } } });
  await answerRefresh('prod', { sync: { status: 'OutOfSync', revision: NEW }, reconciledAt: second(5) });
  await expect.poll(async () => (await app('prod')).operation?.sync.revision).toBe(NEW);
  expect((await app('dev')).operation).toBeUndefined();
});
