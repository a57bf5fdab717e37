// Builds only the commands that a line names, so that a program starts no slower for having many.

import { Command } from 'commander';

export interface MenuEntry {
  name: string;
  description: string;
  load: () => Promise<Command>;
}

/** The others are there by name and description, for the help and for "Did you mean". */
export async function addMenu(program: Command, menu: MenuEntry[], args: string[]): Promise<Command> {
  const isCompleting = args.includes('__complete');

  for (const { name, description, load } of menu) {
    const command = isCompleting || args.includes(name) ? await load() : new Command(name);
    program.addCommand(command.description(description));
  }

  return program;
}
