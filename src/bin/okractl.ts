#!/usr/bin/env node
// Day-to-day work, through the Kubernetes API. Installed as `kubectl-okra` too.

import { applyCommand } from '../cli/apply/command.ts';
import { doctorCommand } from '../cli/doctor/command.ts';
import { getCommand } from '../cli/get/get.ts';
import { lintCommand } from '../cli/lint/command.ts';
import { planCommand } from '../cli/plan/command.ts';
import { createProgram, runCommandLine } from '../cli/program.ts';
import { requestCommands } from '../cli/request/command.ts';
import { statusCommand } from '../cli/status/command.ts';

const commands = [
  getCommand(),
  statusCommand(),
  ...requestCommands(),
  planCommand(),
  lintCommand(),
  applyCommand(),
  doctorCommand(),
];

const program = createProgram('okractl').description('Follows and steers the rollouts of Cells.');
for (const command of commands) program.addCommand(command);

await runCommandLine(program);
