// `--router`, which the demo and the sandbox share.

import { Option } from 'commander';
import { DEFAULT_ROUTER, WORLDS, type RouterName } from '../../sandbox/worlds.ts';

export interface RouterFlag {
  router: RouterName;
}

export function routerOption(): Option {
  return new Option('--router <name>', 'EKS clusters behind an ALB, or Cluster API clusters behind a Gateway')
    .choices(Object.keys(WORLDS))
    .default(DEFAULT_ROUTER);
}
