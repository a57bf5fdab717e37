// `okractl plan`.

import { Command } from 'commander';

export function planCommand(): Command {
  return new Command('plan').description('show what a Cell would do, and write nothing');
}
