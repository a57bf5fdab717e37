import { managementCluster } from '../support/servers.ts';
import { deliveryScene } from './scene.ts';
import { chartsSuite } from './suites/charts.ts';

chartsSuite(async (options) => deliveryScene(await managementCluster(), options));
