// `okractl apply`.

import { Command } from 'commander';
import { withManifestOptions } from '../lint/options.ts';

export function applyCommand(): Command {
  return withManifestOptions(new Command('apply').description('check manifests, then apply them'))
    .option('--dry-run', 'have the server check each object, and store nothing')
    .action(async (_flags: unknown, command: Command) => {
      const { runApply } = await import('./apply.ts');
      await runApply(command);
    });
}
