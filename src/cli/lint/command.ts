// `okractl lint`.

import { Command } from 'commander';

export function lintCommand(): Command {
  return new Command('lint').description('check manifests, with no cluster');
}
