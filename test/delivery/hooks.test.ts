import { managementCluster } from '../support/servers.ts';
import { deliveryScene } from './scene.ts';
import { hooksSuite } from './suites/hooks.ts';

hooksSuite(async (options) => deliveryScene(await managementCluster(), options));
