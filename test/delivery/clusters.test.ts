import { managementCluster } from '../support/servers.ts';
import { deliveryScene } from './scene.ts';
import { clustersSuite } from './suites/clusters.ts';

clustersSuite(async (options) => deliveryScene(await managementCluster(), options));
