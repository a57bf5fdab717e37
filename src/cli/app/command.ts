// `okractl app`.

import { Command } from 'commander';

export function appCommand(): Command {
  return new Command('app').description('work with Applications');
}
