// `okractl status`.

import type { Command } from 'commander';
import { withControlSession } from '../control-namespace.ts';
import { outputOption, parsePeriod } from '../flags.ts';
import { withSession } from '../session.ts';
import { refuseFlags, subjectOf, verbCommand, versionOption } from '../subject.ts';
import type { StatusFlags } from './status.ts';

export function statusCommand(): Command {
  return verbCommand('status', ['cell', 'promotion'])
    .option('--timeout <duration>', 'wait this long for the rollout or Promotion to end', parsePeriod)
    .addOption(versionOption('succeed only with this version stable'))
    .addOption(outputOption())
    .action((kind: string, name: string, flags: StatusFlags, command: Command) => {
      if (subjectOf(kind) === 'cell') {
        return withSession(command, async (session) => (await import('./status.ts')).report(session, name, flags));
      }

      refuseFlags(command, 'promotion', ['version']);
      return withControlSession(command, async (session) =>
        (await import('../promotion/status.ts')).reportPromotion(session, name, flags),
      );
    });
}
