// `okractl appset`.

import { Command } from 'commander';

export function appsetCommand(): Command {
  return new Command('appset');
}
