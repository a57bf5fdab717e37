// A Cell on the real API server and the AWS stand-in, planned by someone who may only read its namespace.

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { Aws } from '../../src/clients/aws/aws.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { kubeconfigText } from '../../src/clients/local/admin.ts';
import { planCell } from '../../src/operations/plan/plan-cell.ts';
import { cellScene } from '../cell/scene.ts';
import { run } from '../support/binaries.ts';
import { connectionTo } from '../support/controllers.ts';
import { managementCluster, supervisor } from '../support/servers.ts';

const RBAC = 'rbac.authorization.k8s.io';

let files = 0;

export async function planScene(options = {}) {
  const [scene, cluster] = await Promise.all([cellScene(options), managementCluster()]);
  const reader = { ...cluster, token: await readOnlyToken(cluster, scene.namespace) };

  const client = new KubeClient(connectionTo(reader));
  onTestFinished(() => client.close());

  return Object.assign(scene, {
    async plan(overlay = []) {
      const aws = new Aws({ clock: systemClock, budget: { perSecond: 1000, burst: 1000 } });
      const request = { cluster: client, aws, cell: scene.named(), overlay, engine: 'builtin', now: Date.now() };

      return planCell(request).finally(() => aws.close());
    },

    async file(name, text) {
      const path = join(supervisor().folder(`plan-${scene.namespace}-${++files}`), name);
      await writeFile(path, text);
      return path;
    },

    async okractl(args, env = {}) {
      const kubeconfig = await scene.file('kubeconfig', kubeconfigText('reader', reader));
      return run('okractl', [...args, '-n', scene.namespace], {
        env: { ...scene.aws.env, KUBECONFIG: kubeconfig, ...env },
      });
    },

    /** The calls that have changed AWS. */
    awsWrites: () => scene.aws.calls.filter(({ action }) => !/^(Describe|List|Get)/.test(action)),
  });
}

async function readOnlyToken(cluster, namespace) {
  const metadata = { name: 'reader' };
  const post = async (api, path, body) => {
    const answer = await cluster.request('POST', `${api}/namespaces/${namespace}/${path}`, body);
    if (answer.status !== 201) throw new Error(`cannot create ${path}: ${JSON.stringify(answer.body)}`);

    return answer.body;
  };

  await post('/api/v1', 'serviceaccounts', { metadata });
  await post(`/apis/${RBAC}/v1`, 'roles', {
    metadata,
    rules: [{ apiGroups: ['*'], resources: ['*'], verbs: ['get', 'list'] }],
  });
  await post(`/apis/${RBAC}/v1`, 'rolebindings', {
    metadata,
    roleRef: { apiGroup: RBAC, kind: 'Role', ...metadata },
    subjects: [{ kind: 'ServiceAccount', ...metadata, namespace }],
  });

  return (await post('/api/v1', 'serviceaccounts/reader/token', { spec: {} })).status.token;
}
