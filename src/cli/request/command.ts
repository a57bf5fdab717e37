// `okractl promote`, `abort`, `retry`, `rollback`, `pause` and `resume`.

import { Option, type Command } from 'commander';
import type { CellAction } from '../../api/cell-request.ts';
import { outputOption, parsePeriod } from '../flags.ts';
import { withSession } from '../session.ts';
import { verbCommand, versionOption } from '../subject.ts';
import type { RequestFlags } from './request.ts';

/** Each flag with its description. */
const OWN_FLAGS: Partial<Record<CellAction, Record<string, string>>> = {
  promote: {
    '--full': 'skip all remaining steps',
    '--force': 'give it all traffic now, even if blocked or unhealthy; a running rollout needs --full too',
  },
  abort: { '--force': 'even if the stable version lacks healthy targets' },
  rollback: { '--force': 'even if the previous version has under half the healthy targets now serving' },
};

export function requestCommand(action: CellAction): Command {
  const verb = verbCommand(action);
  for (const [flag, description] of Object.entries(OWN_FLAGS[action] ?? {})) verb.option(flag, description);

  return verb
    .addOption(versionOption('do nothing unless this is the version concerned'))
    .addOption(
      new Option('--timeout <duration>', "how long to wait for the Cell's answer")
        .argParser(parsePeriod)
        .default(30_000, '30s'),
    )
    .addOption(outputOption())
    .action((_kind: string, name: string, flags: RequestFlags, command: Command) =>
      withSession(command, async (session) => (await import('./request.ts')).ask(session, name, action, flags)),
    );
}
