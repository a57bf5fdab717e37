// An administrator's access to a local API server, for setting it up. okra's own client is in clients/kube.

import { execFile } from 'node:child_process';
import { request as httpsRequest } from 'node:https';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { toolPath } from './tools.ts';

export interface ClusterAccess {
  url: string;
  /** PEM. */
  ca: string;
  token: string;
  /** The path of a kubeconfig that holds the three above. */
  kubeconfig: string;
}

export interface ClusterAdmin extends ClusterAccess {
  /** Resolves to what the real kubectl prints, and rejects with its complaint. */
  kubectl(args: string[], input?: string): Promise<string>;
  /** Server-side apply, taking over fields that others manage. */
  apply(objects: object[]): Promise<void>;
  /** One call, far cheaper than kubectl. A PATCH is a JSON merge patch. */
  request(method: string, path: string, body?: object): Promise<{ status: number; body: unknown }>;
}

const TIMEOUT_MS = 60_000;
const KUBECTL_OUTPUT_LIMIT = 64 * 1024 * 1024;

export function administer(access: ClusterAccess): ClusterAdmin {
  return {
    ...access,
    kubectl: (args, input) => kubectl(access, args, input),
    async apply(objects) {
      const list = JSON.stringify({ apiVersion: 'v1', kind: 'List', items: objects });
      await kubectl(access, ['apply', '--server-side', '--force-conflicts', '--validate=false', '-f', '-'], list);
    },
    request: (method, path, body) => request(access, method, path, body),
  };
}

/** `namespace` is where commands act when they name none. */
export function kubeconfigText(
  name: string,
  { url, ca, token }: Omit<ClusterAccess, 'kubeconfig'>,
  namespace?: string,
): string {
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name, cluster: { server: url, 'certificate-authority-data': Buffer.from(ca).toString('base64') } }],
    users: [{ name, user: { token } }],
    contexts: [{ name, context: { cluster: name, user: name, namespace } }],
    'current-context': name,
  };

  return JSON.stringify(config, null, 2);
}

function kubectl({ kubeconfig }: ClusterAccess, args: string[], input = ''): Promise<string> {
  const options = {
    env: { KUBECONFIG: kubeconfig, KUBECACHEDIR: join(dirname(kubeconfig), 'kubectl-cache') },
    timeout: TIMEOUT_MS,
    maxBuffer: KUBECTL_OUTPUT_LIMIT,
  };

  return new Promise((resolve, reject) => {
    const child = execFile(toolPath('kubectl'), args, options, (error, stdout, stderr) => {
      if (error) reject(new Error(`kubectl ${args.join(' ')} failed: ${stderr.trim() || error.message}`));
      else resolve(stdout);
    });

    // kubectl may exit without reading; its exit status then says why.
    child.stdin?.on('error', () => undefined).end(input);
  });
}

function request(
  access: ClusterAccess,
  method: string,
  path: string,
  body?: object,
): ReturnType<ClusterAdmin['request']> {
  const headers = {
    authorization: `Bearer ${access.token}`,
    'content-type': method === 'PATCH' ? 'application/merge-patch+json' : 'application/json',
  };
  const options = { method, headers, ca: access.ca, agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) };

  return new Promise((resolve, reject) => {
    const call = httpsRequest(`${access.url}${path}`, options, (response) => {
      const isJson = response.headers['content-type'] === 'application/json';

      text(response)
        .then((content): unknown => (isJson ? JSON.parse(content) : content))
        .then((parsed) => resolve({ status: response.statusCode ?? 0, body: parsed }), reject);
    });

    call.on('error', reject).end(body === undefined ? undefined : JSON.stringify(body));
  });
}
