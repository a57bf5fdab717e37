// A control namespace of its own, and okractl aimed at it.

import { expect } from 'vitest';
import { start } from '../support/binaries.ts';
import { freshNamespace, managementCluster } from '../support/servers.ts';

export async function freshControl(kubeconfig?: string) {
  const [cluster, namespace] = await Promise.all([managementCluster(), freshNamespace()]);

  const pathOf = (plural: string, name = '') =>
    `${/^app/.test(plural) ? '/apis/argoproj.io/v1alpha1' : '/api/v1'}/namespaces/${namespace}/${plural}/${name}`;

  async function call(method: string, path: string, body?: object) {
    const answer = await cluster.request(method, path, body);
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${JSON.stringify(answer.body)}`);

    return answer.body;
  }

  /** A text is split at its spaces, and a list is taken as it is. */
  async function okractl(words: string | string[], input = '') {
    const args = Array.isArray(words) ? words : words.split(' ');
    const running = await start('okractl', [...args, '-n', namespace], {
      env: { KUBECONFIG: kubeconfig ?? cluster.kubeconfig },
    });

    running.child.stdin.on('error', () => undefined).end(input);
    return running.finished;
  }

  return {
    namespace,
    okractl,
    async succeed(words: string | string[], input?: string) {
      const { status, stdout, stderr } = await okractl(words, input);
      if (status !== 0) throw new Error(`okractl ${words} exited with ${status}: ${stderr}`);

      return stdout;
    },
    create: (object) => call('POST', pathOf(`${object.kind.toLowerCase()}s`), object),
    get: (plural: string, name: string) => call('GET', pathOf(plural, name)),
    list: async (plural: string) => (await call('GET', pathOf(plural))).items,
    patch: (plural: string, name: string, changes: object) => call('PATCH', pathOf(plural, name), changes),
  };
}

export const failure = (words: string, status = 1) => ({ status, stderr: expect.stringContaining(words) });

export const textsOf = ({ data }) =>
  Object.fromEntries(Object.entries(data).map(([key, value]) => [key, Buffer.from(value, 'base64').toString()]));
