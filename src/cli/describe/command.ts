// `okractl describe`.

import type { Command } from 'commander';
import { objectsCommand, type ChoiceFlags } from '../objects/command.ts';

export function describeCommand(): Command {
  return objectsCommand('describe').action(
    async (_kind: string, _names: string[], flags: ChoiceFlags, command: Command) => {
      const { describe } = await import('./describe.ts');
      await describe(command, flags);
    },
  );
}
