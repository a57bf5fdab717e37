// `okractl cluster`.

import { Command, InvalidArgumentError } from 'commander';
import { outputOption, parsePeriod } from '../flags.ts';
import { withSession } from '../session.ts';
import type { CanDeleteFlags } from './can-delete.ts';

export function clusterCommand(): Command {
  return new Command('cluster').description('ask about workload clusters').addCommand(canDeleteCommand());
}

function canDeleteCommand(): Command {
  return new Command('can-delete')
    .description('exit 0 only if the cluster is retired by every Cell, in any namespace, that could use it')
    .argument('<cluster>', "its name, as in its backends' label okra.mumo.co/cluster", parseCluster)
    .option('--timeout <duration>', 'wait this long for it to become safe', parsePeriod)
    .option('--ignore-not-found', 'count a name that no Cell or backend bears as safe')
    .option('--ignore-unselected', 'pass over backends of the cluster that no Cell selects')
    .addOption(outputOption())
    .action((cluster: string, flags: CanDeleteFlags, command: Command) =>
      withSession(command, async (session) => (await import('./can-delete.ts')).canDelete(session, cluster, flags)),
    );
}

/** An unset variable or an ARN could match nothing, and must not pass for a cluster that is gone. */
function parseCluster(text: string): string {
  if (/^[A-Za-z0-9][\w.-]{0,252}$/.test(text)) return text;

  throw new InvalidArgumentError('A cluster\'s name has only letters, digits, "-", "_" and ".".');
}
