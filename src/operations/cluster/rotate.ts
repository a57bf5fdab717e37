// Replaces a cluster's token. The old one is revoked only after the new one has worked and has been stored.

import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import { readClusterSecret, type ClusterEntry } from '../../api/cluster-secret.ts';
import { secretData, secretKind, type Secret } from '../../api/core.ts';
import { CLUSTER_SECRET_TYPE } from '../../api/labels.ts';
import { keyOf, type ObjectRef } from '../../api/object.ts';
import { guardedLookup } from '../../base/http.ts';
import { isLinkLocal } from '../../base/url-guard.ts';
import { KubeClient } from '../../clients/kube/client.ts';
import type { Connection } from '../../clients/kube/connection.ts';
import { fixedCredentials } from '../../clients/kube/credentials.ts';
import { parseJson } from '../../lang/json.ts';
import { objectionTo } from '../../runtime/clusters/policy.ts';
import { listSecrets, refuseGenerated, type Control } from '../control.ts';
import { againOnConflict } from '../../clients/kube/conflicts.ts';
import { issueToken, revokeToken, verifyToken, withToken } from './service-account.ts';

const named = z.object({ name: z.string() });

/** Kubernetes names the account and the token's Secret in one of two ways. */
const claims = z.object({
  sub: z.string().regex(/^system:serviceaccount:[^:]+:[^:]+$/),
  'kubernetes.io/serviceaccount/secret.name': z.string().optional(),
  'kubernetes.io': z.object({ secret: named.optional() }).optional(),
});

/** `admin` makes and revokes the tokens, where the account may not do so itself. Returns the new token's Secret. */
export async function rotateToken(control: Control, secret: Secret, admin?: Connection): Promise<ObjectRef> {
  const { token, account, tokenSecret, server } = currentToken(secret);
  (await holdersOf(control, token)).forEach(refuseGenerated);

  const fresh = { namespace: account.namespace, name: `${account.name}-token-${randomBytes(3).toString('hex')}` };
  const replacement = await using(admin ?? withToken(server, token), async (client) => {
    try {
      const issued = await issueToken(client, account, fresh.name);
      await verifyToken(withToken(server, issued), account);
      return issued;
    } catch (error) {
      await client.delete(secretKind, fresh).catch(() => undefined);
      throw new Error('the token was not replaced, and the old one still serves', { cause: error });
    }
  });

  // A write that seems to have failed may have landed, so from here on the new token stays too.
  await againOnConflict(() => replaceEverywhere(control, token, replacement)).catch((error: unknown) => {
    throw new Error(`both tokens still work; the new one is in Secret ${keyOf(fresh)} of the cluster`, {
      cause: error,
    });
  });

  await using(admin ?? withToken(server, replacement), (client) => revokeToken(client, tokenSecret)).catch(
    (error: unknown) => {
      throw new Error(`the new token is in use; revoke the old one by deleting Secret ${keyOf(tokenSecret)}`, {
        cause: error,
      });
    },
  );

  return fresh;
}

function currentToken(secret: Secret): {
  token: string;
  account: ObjectRef;
  tokenSecret: ObjectRef;
  server: Connection;
} {
  const subject = `Secret ${secret.metadata.name}`;

  const entry = readClusterSecret(secret);
  if (!entry.ok) throw new Error(`${subject}: ${entry.problem}`);

  const { bearerToken: token, awsAuthConfig, execProviderConfig } = entry.value.config;
  if (!token || awsAuthConfig || execProviderConfig) throw new Error(`${subject} signs in with no token of its own`);

  const objection = objectionTo(entry.value, '', { controlNamespace: '', allowExec: [] });
  if (objection !== undefined) throw new Error(`${subject}: ${objection}`);

  const { data } = claims.safeParse(parseJson(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString()));
  const secretName = data?.['kubernetes.io/serviceaccount/secret.name'] ?? data?.['kubernetes.io']?.secret?.name;
  if (!data || secretName === undefined) {
    throw new Error(
      `${subject} has no token of a service account's Secret; get one with \`okractl cluster add --upsert\``,
    );
  }

  const [, , namespace, name = ''] = data.sub.split(':');
  return {
    token,
    account: { namespace, name },
    tokenSecret: { namespace, name: secretName },
    server: wayTo(entry.value),
  };
}

function wayTo({ server, config: { tlsClientConfig: tls = {}, proxyUrl } }: ClusterEntry): Connection {
  const ca = tls.caData ? Buffer.from(tls.caData, 'base64').toString() : undefined;

  return {
    server,
    tls: { ca, insecure: tls.insecure, serverName: tls.serverName || undefined },
    proxyUrl: proxyUrl || undefined,
    lookup: guardedLookup(isLinkLocal),
    credentials: fixedCredentials({}),
  };
}

/** A cluster that is registered for several projects has one token in several Secrets. */
async function holdersOf(control: Control, token: string): Promise<Secret[]> {
  return (await listSecrets(control, CLUSTER_SECRET_TYPE)).filter((secret) => configOf(secret).bearerToken === token);
}

async function replaceEverywhere(control: Control, token: string, replacement: string): Promise<void> {
  for (const secret of await holdersOf(control, token)) {
    const config = JSON.stringify({ ...configOf(secret), bearerToken: replacement });
    await control.client.patch(secretKind, secret.metadata, { data: secretData({ config }) });
  }
}

function configOf(secret: Secret): ClusterEntry['config'] {
  const entry = readClusterSecret(secret);
  return entry.ok ? entry.value.config : {};
}

async function using<T>(connection: Connection, work: (client: KubeClient) => Promise<T>): Promise<T> {
  const client = new KubeClient(connection);

  try {
    return await work(client);
  } finally {
    await client.close();
  }
}
