import { managementCluster } from '../support/servers.ts';
import { deliveryScene } from './scene.ts';
import { optionsSuite } from './suites/options.ts';

optionsSuite(async (options) => deliveryScene(await managementCluster(), options));
