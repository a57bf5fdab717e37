// `okractl promote`, `abort`, `retry`, `rollback`, `pause` and `resume`.

import { Option, type Command } from 'commander';
import type { CellAction } from '../../api/cell-request.ts';
import { outputOption, parsePeriod } from '../flags.ts';
import { withSession } from '../session.ts';
import { verbCommand, versionOption } from '../subject.ts';
import type { RequestFlags } from './request.ts';

export function requestCommands(): Command[] {
  return [
    requestCommand('promote', 'pass the step that the rollout is at')
      .option('--full', 'skip all remaining steps')
      .option('--force', 'give it all traffic now, even if blocked or unhealthy; a running rollout needs --full too'),
    requestCommand('abort', 'return all traffic to the stable version, and block the new one').option(
      '--force',
      'even if the stable version lacks healthy targets',
    ),
    requestCommand('retry', 'start a stopped rollout again, or repeat the analysis that holds it'),
    requestCommand('rollback', 'give all traffic to the previous stable version, and block the current one').option(
      '--force',
      'even if the previous version has under half the healthy targets now serving',
    ),
    requestCommand('pause', 'hold the rollout where it is'),
    requestCommand('resume', 'let a paused rollout go on'),
  ];
}

function requestCommand(action: CellAction, description: string): Command {
  return verbCommand(action)
    .description(description)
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
