// `okra demo`. What it needs is loaded only when it runs.

import { Command } from 'commander';
import { routerOption, type RouterFlag } from '../sandbox/router-option.ts';

export function demoCommand(): Command {
  return new Command('demo')
    .description(
      'Deliver to new clusters and swap to them under live traffic on this machine, then watch a bad version be rolled back',
    )
    .addOption(routerOption())
    .action(async ({ router }: RouterFlag) => {
      const { runDemo } = await import('./demo.ts');
      await runDemo(router);
    });
}
