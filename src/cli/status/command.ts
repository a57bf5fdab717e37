// `okractl status`.

import type { Command } from 'commander';
import { outputOption, parsePeriod } from '../flags.ts';
import { withSession } from '../session.ts';
import { verbCommand, versionOption } from '../subject.ts';
import type { StatusFlags } from './status.ts';

export function statusCommand(): Command {
  return verbCommand('status')
    .option('--timeout <duration>', 'wait this long for the rollout to end', parsePeriod)
    .addOption(versionOption('succeed only with this version stable'))
    .addOption(outputOption())
    .action((_kind: string, name: string, flags: StatusFlags, command: Command) =>
      withSession(command, async (session) => (await import('./status.ts')).report(session, name, flags)),
    );
}
