// `okractl freeze`.

import { Command } from 'commander';

export function freezeCommand(): Command {
  return new Command('freeze');
}

export function unfreezeCommand(): Command {
  return new Command('unfreeze');
}
