// `okractl apply`.

import { Command } from 'commander';

export function applyCommand(): Command {
  return new Command('apply').description('check manifests, then apply them');
}
