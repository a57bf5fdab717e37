// `okractl history`.

import type { Command } from 'commander';
import { outputOption } from '../flags.ts';
import { withSession } from '../session.ts';
import { verbCommand, versionOption } from '../subject.ts';
import type { HistoryFlags } from './history.ts';

export function historyCommand(): Command {
  return verbCommand('history')
    .addOption(versionOption('only those of this version'))
    .addOption(outputOption())
    .action((_kind: string, name: string, flags: HistoryFlags, command: Command) =>
      withSession(command, async (session) => (await import('./history.ts')).printHistory(session, name, flags)),
    );
}
