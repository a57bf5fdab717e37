// `completion SHELL`, and the hidden commands that its scripts call. Any program can have them.

import { Argument, Command } from 'commander';
import type { Shell } from './scripts.ts';

const SHELLS: Shell[] = ['bash', 'zsh', 'fish'];

/** What is offered is read from `program` at each press of Tab, so it includes commands that are added later. */
export function addCompletion(program: Command): Command {
  const completion = new Command('completion')
    .description('print the script that completes commands, flags and names in a shell')
    .addArgument(new Argument('<shell>', 'which shell').choices(SHELLS))
    .action(async (shell: Shell) => {
      const { scriptFor } = await import('./scripts.ts');
      process.stdout.write(scriptFor(shell, program.name()));
    });

  const complete = new Command('__complete')
    .argument('<line>', 'the command line, up to the cursor')
    .argument('[tail]', 'the part of the last word that the shell will replace, if not all')
    .action(async (line: string, tail: string | undefined) => {
      const { answer } = await import('./answer.ts');
      process.stdout.write(await answer(program, line, tail));
    });

  const names = new Command('__names').argument('<of>').action(async (of: string, _flags, command: Command) => {
    const { printNames } = await import('./names.ts');
    await printNames(command, of);
  });

  return program.addCommand(completion).addCommand(complete, { hidden: true }).addCommand(names, { hidden: true });
}
