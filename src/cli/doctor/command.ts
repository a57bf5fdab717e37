// `okractl doctor`.

import { Command } from 'commander';

export function doctorCommand(): Command {
  return new Command('doctor').description('check the installation, and say how to mend what is wrong');
}
