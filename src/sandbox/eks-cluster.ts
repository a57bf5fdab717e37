// A real API server that passes for an EKS cluster: it accepts EKS tokens, and serves TargetGroupBindings.

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { systemClock } from '../base/clock.ts';
import { installCrds, startApiServer, type ApiServer } from '../clients/local/kubernetes.ts';
import { jsonReply, serveHttp } from '../clients/local/loopback.ts';
import type { Supervisor } from '../clients/local/supervisor.ts';
import { verifyEksToken } from './aws/eks-token.ts';
import type { AwsStandIn } from './aws/stand-in.ts';
import { bindingCrd, bindingObject, READ_BINDINGS, type Binding } from './bindings.ts';
import { grant } from './rbac.ts';

/** Every AWS identity has an access entry for this group, which at first may only read bindings, nodes and pods. */
const READER_GROUP = 'okra';

const READ_TARGETS = { apiGroups: [''], resources: ['nodes', 'pods'], verbs: ['list', 'watch'] };

export interface EksClusterOptions {
  name: string;
  etcdUrl: string;
  aws: AwsStandIn;
}

export interface EksCluster extends ApiServer {
  /** Creates a TargetGroupBinding, or updates it. */
  bind(binding: Binding): Promise<void>;
}

/** EKS does not list the cluster until `AwsStandIn.createCluster` is told of it. */
export async function startEksCluster(supervisor: Supervisor, options: EksClusterOptions): Promise<EksCluster> {
  const { name, etcdUrl } = options;

  const flags = [
    `--authentication-token-webhook-config-file=${await startTokenWebhook(supervisor, options)}`,
    '--authentication-token-webhook-version=v1',
  ];
  const server = await startApiServer(supervisor, { name, etcdUrl, flags });

  const rights = grant({ kind: 'Group', name: READER_GROUP }, [READ_BINDINGS, READ_TARGETS]);
  await Promise.all([installCrds(server, [bindingCrd]), server.apply(rights)]);

  return { ...server, bind: (binding) => server.apply([bindingObject(binding)]) };
}

const tokenReview = z.object({ apiVersion: z.string(), kind: z.string(), spec: z.object({ token: z.string() }) });

/** Resolves to the path of the file that tells an API server where the webhook is. */
async function startTokenWebhook(supervisor: Supervisor, { name, aws }: EksClusterOptions): Promise<string> {
  const webhook = await serveHttp(supervisor, (_request, body) => {
    const { spec, ...type } = tokenReview.parse(JSON.parse(body));
    const caller = verifyEksToken(spec.token, name, aws.proxy.identities, systemClock.now());

    const status = caller.ok
      ? { authenticated: true, user: { username: caller.value.arn, groups: [READER_GROUP] } }
      : { authenticated: false, error: caller.problem };
    return jsonReply({ ...type, status });
  });

  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'webhook', cluster: { server: webhook.url } }],
    contexts: [{ name: 'webhook', context: { cluster: 'webhook' } }],
    'current-context': 'webhook',
  };

  const path = join(supervisor.folder('webhook'), 'config.json');
  await writeFile(path, JSON.stringify(config));
  return path;
}
