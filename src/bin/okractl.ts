#!/usr/bin/env node
// Day-to-day work, through the Kubernetes API. Installed as `kubectl-okra` too.

import { adminCommand } from '../cli/admin/command.ts';
import { appCommand } from '../cli/app/command.ts';
import { applyCommand } from '../cli/apply/command.ts';
import { clusterCommand } from '../cli/cluster/command.ts';
import { addCompletion } from '../cli/completion/command.ts';
import { describeCommand } from '../cli/describe/command.ts';
import { doctorCommand } from '../cli/doctor/command.ts';
import { getCommand } from '../cli/get/command.ts';
import { historyCommand } from '../cli/history/command.ts';
import { lintCommand } from '../cli/lint/command.ts';
import { planCommand } from '../cli/plan/command.ts';
import { createProgram, runCommandLine } from '../cli/program.ts';
import { projCommand } from '../cli/proj/command.ts';
import { repoCommand, repocredsCommand } from '../cli/repo/command.ts';
import { requestCommands } from '../cli/request/command.ts';
import { statusCommand } from '../cli/status/command.ts';
import { unblockCommand } from '../cli/unblock/command.ts';

const commands = [
  getCommand(),
  describeCommand(),
  statusCommand(),
  historyCommand(),
  ...requestCommands(),
  unblockCommand(),
  appCommand(),
  projCommand(),
  repoCommand(),
  repocredsCommand(),
  clusterCommand(),
  adminCommand(),
  planCommand(),
  lintCommand(),
  applyCommand(),
  doctorCommand(),
];

const program = createProgram('okractl').description(
  'Follows and steers the rollouts of Cells, and the delivery of Applications.',
);
for (const command of commands) program.addCommand(command);

await runCommandLine(addCompletion(program));
