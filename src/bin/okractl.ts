#!/usr/bin/env node
// Day-to-day work, through the Kubernetes API. Installed as `kubectl-okra` too.

import { addCompletion } from '../cli/completion/command.ts';
import { addMenu } from '../cli/menu.ts';
import { OKRACTL_MENU } from '../cli/okractl-menu.ts';
import { createProgram, runCommandLine } from '../cli/program.ts';

const program = createProgram('okractl').description(
  'Follows and steers the rollouts of Cells, and the delivery of Applications.',
);

await addMenu(program, OKRACTL_MENU, process.argv.slice(2));
await runCommandLine(addCompletion(program));
