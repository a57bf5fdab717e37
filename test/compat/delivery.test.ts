// The delivery engine's own tests, under Argo CD's CRDs in place of okra's.

import { beforeAll, describe } from 'vitest';
import { startControllerManager } from '../../src/clients/local/kubernetes.ts';
import { deliveryScene } from '../delivery/scene.ts';
import { automationSuite } from '../delivery/suites/automation.ts';
import { chartsSuite } from '../delivery/suites/charts.ts';
import { clustersSuite } from '../delivery/suites/clusters.ts';
import { hooksSuite } from '../delivery/suites/hooks.ts';
import { optionsSuite } from '../delivery/suites/options.ts';
import { ownershipSuite } from '../delivery/suites/ownership.ts';
import { casesPath, untilCrdsEstablished } from '../support/cases.ts';
import { freshCluster, supervisor } from '../support/servers.ts';

let cluster;

beforeAll(async () => {
  cluster = await freshCluster();

  const files = ['applications', 'appprojects'].flatMap((plural) => [
    '-f',
    casesPath('crds', `argoproj.io_${plural}.yaml`),
  ]);
  await cluster.kubectl(['create', ...files]);
  await untilCrdsEstablished(cluster);
  await startControllerManager(supervisor(), cluster);
});

describe.each(
  Object.entries({ automationSuite, hooksSuite, optionsSuite, ownershipSuite, clustersSuite, chartsSuite }),
)('%s', (_, suite) => suite((options) => deliveryScene(cluster, options)));
