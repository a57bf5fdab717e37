// `okractl handover`.

import { Command } from 'commander';

export function handoverCommand(): Command {
  return new Command('handover');
}
