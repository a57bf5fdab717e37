// `okractl lint`.

import { Command, Option } from 'commander';
import { withManifestOptions } from './options.ts';

export function lintCommand(): Command {
  return withManifestOptions(new Command('lint'))
    .addOption(new Option('-o, --output <format>', 'print the findings as data').choices(['json']))
    .action(async (_flags: unknown, command: Command) => {
      const { runLint } = await import('./lint.ts');
      await runLint(command);
    });
}
