// The script thread's entry point. It loads an interpreter when a task first needs it.

import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../base/errors.ts';
import { refuse } from '../../base/result.ts';
import { parseYamlDocuments } from '../yaml.ts';
import { loadJq } from './jq.ts';
import { loadLua } from './lua.ts';
import { MemoryExhausted, type Outcome, type Reply, type Task } from './tasks.ts';

// The interpreters print what they also throw, and that would land in okrad's log.
console.error = () => undefined;

parentPort?.on('message', (task: Task) => void answer(task));

async function answer(task: Task): Promise<void> {
  const run = await prepare(task);
  reply({ state: 'started' });

  try {
    reply({ state: 'done', outcome: await run() });
  } catch (error) {
    reply(
      error instanceof MemoryExhausted ? { state: 'exhausted' } : { state: 'done', outcome: refuse(messageOf(error)) },
    );
  }
}

async function prepare(task: Task): Promise<() => Outcome | Promise<Outcome>> {
  switch (task.language) {
    case 'Lua': {
      const run = await loadLua();
      return () => run(task.source, task.object, task.openLibs);
    }
    case 'jq': {
      const findPaths = await loadJq();
      return () => findPaths(task.source, task.value);
    }
    case 'YAML':
      return () => parseYamlDocuments(task.source);
  }
}

function reply(message: Reply): void {
  parentPort?.postMessage(message);
}
