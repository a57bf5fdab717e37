// Runs an `app` command: loads its code, works out the control namespace, and connects.

import type { Command } from 'commander';
import type { AppControl } from '../../operations/app/store.ts';
import { controlNamespace } from '../control-namespace.ts';
import { isName, NAME_RULE } from '../flags.ts';
import type { ConnectionFlags } from '../program.ts';

export interface Call {
  command: Command;
  control: AppControl;
  /** The Applications that the first argument names. */
  names: string[];
  /** The first of them, for a command that takes one. */
  name: string;
}

type Work = (call: Call) => Promise<void>;

export function running<Key extends string>(load: () => Promise<Record<NoInfer<Key>, Work>>, key: Key) {
  return async function (this: Command): Promise<void> {
    const { names, namespace } = subjectsOf(this);

    const [work, { KubeClient }, { loadKubeconfig }] = await Promise.all([
      load(),
      import('../../clients/kube/client.ts'),
      import('../../clients/kube/kubeconfig.ts'),
    ]);

    const { connection } = await loadKubeconfig(this.optsWithGlobals<ConnectionFlags>());
    const client = new KubeClient(connection);

    try {
      await work[key]({ command: this, control: { client, connection, namespace }, names, name: names[0] ?? '' });
    } finally {
      await client.close();
    }
  };
}

function subjectsOf(command: Command): { names: string[]; namespace: string } {
  const flags = command.optsWithGlobals<ConnectionFlags & { appNamespace?: string }>();
  const words = command.registeredArguments[0]?.variadic ? command.args : command.args.slice(0, 1);
  const parts = words.map((word) => word.split('/'));

  const wrong = parts.find((each) => each.length > 2 || !each.every(isName));
  if (wrong) command.error(`error: ${JSON.stringify(wrong.join('/'))} is not an Application's name. ${NAME_RULE}`);

  const named = [flags.namespace, flags.appNamespace, ...parts.map((each) => each.at(-2))];
  const [namespace = controlNamespace(command), other] = new Set(named.filter((each) => each !== undefined));

  if (other !== undefined) {
    command.error(`error: both ${namespace} and ${other} are given as the control namespace; name only one`);
  }

  return { names: [...new Set(parts.map((each) => each.at(-1) ?? ''))], namespace };
}
