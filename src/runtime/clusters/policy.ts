// What a cluster Secret may make okrad do. Whoever writes one chooses the server, so it is not trusted by default.

import { IN_CLUSTER, type ClusterEntry, type ExecProviderConfig } from '../../api/cluster-secret.ts';
import { parseHttpUrl } from '../../base/url-guard.ts';

export interface ClusterPolicy {
  /** Only Secrets here may borrow what is okrad's own: its service account, and the programs on its disk. */
  controlNamespace: string;
  /** The commands that a Secret may name as its credential plugin. */
  allowExec: readonly string[];
}

/** These choose which code runs, and would turn an allowed plugin into any program. */
const LOADER_VARIABLE = /^(PATH|ENV|SHELLOPTS|GCONV_PATH)$|^(LD_|DYLD_|BASH_|NODE_|PERL|RUBY)|PYTHON|JAVA_|=/;

/** Whether the Secret asks for okrad's own connection to the cluster that it runs in. */
export function meansHome({ server, config }: ClusterEntry): boolean {
  const { awsAuthConfig, execProviderConfig, bearerToken, username, tlsClientConfig } = config;
  const credentials = [awsAuthConfig, execProviderConfig, bearerToken, username, tlsClientConfig?.certData];

  return server === IN_CLUSTER && !credentials.some(Boolean);
}

/** Why a Secret in `namespace` may not be used, if it may not. */
export function objectionTo(entry: ClusterEntry, namespace: string, policy: ClusterPolicy): string | undefined {
  const { server, config } = entry;

  const objection = serverObjection(server) ?? proxyObjection(config.proxyUrl);
  if (objection !== undefined) return objection;

  const { certData, keyData } = config.tlsClientConfig ?? {};
  if (Boolean(certData) !== Boolean(keyData)) return 'config.tlsClientConfig needs both certData and keyData';

  if (config.awsAuthConfig) return eksObjection(entry);
  if (config.execProviderConfig) return pluginObjection(config.execProviderConfig, namespace, policy);
  if (meansHome(entry)) return homeObjection(entry, namespace, policy);

  return undefined;
}

function serverObjection(server: string): string | undefined {
  const url = parseHttpUrl(server);
  if (!url.ok) return `server: ${url.problem}`;

  const { username, password, search, hash } = url.value;
  return username || password || search || hash ? 'server may hold no user, password, query or fragment' : undefined;
}

function proxyObjection(proxyUrl: string | undefined): string | undefined {
  if (!proxyUrl) return undefined;
  if (!/^(https?|socks5):\/\//.test(proxyUrl)) return 'config.proxyUrl must start with http://, https:// or socks5://';

  // Only in an http URL is every spelling of an address recognised.
  const url = parseHttpUrl(proxyUrl.replace(/^socks5/, 'http'));
  return url.ok ? undefined : `config.proxyUrl: ${url.problem}`;
}

/** The token is okrad's own identity, so nothing may stand between okrad and the cluster that EKS vouches for. */
function eksObjection({ server, config: { tlsClientConfig: tls = {} } }: ClusterEntry): string | undefined {
  if (!server.startsWith('https://')) return 'config.awsAuthConfig needs an https server';
  if (tls.insecure) return 'config.awsAuthConfig does not go with tlsClientConfig.insecure; give caData instead';
  if (tls.serverName) return 'config.awsAuthConfig does not go with tlsClientConfig.serverName; remove it';

  return tls.caData ? undefined : 'config.awsAuthConfig needs tlsClientConfig.caData';
}

function pluginObjection(plugin: ExecProviderConfig, namespace: string, policy: ClusterPolicy): string | undefined {
  const field = 'config.execProviderConfig';

  if (!policy.allowExec.includes(plugin.command)) {
    const command = JSON.stringify(plugin.command);
    return `${field}.command ${command} is not allowed; add it to --allow-exec, or for EKS use awsAuthConfig`;
  }
  if (namespace !== policy.controlNamespace) return `${field} runs a program as okrad, ${onlyIn(policy)}`;

  const variable = Object.keys(plugin.env ?? {}).find((name) => LOADER_VARIABLE.test(name));
  return variable === undefined ? undefined : `${field}.env may not set ${variable.replace(/=.*/s, '=')}; remove it`;
}

function homeObjection({ config }: ClusterEntry, namespace: string, policy: ClusterPolicy): string | undefined {
  const borrowing = `server ${IN_CLUSTER} with no credentials uses okrad's own connection`;
  if (namespace !== policy.controlNamespace) return `${borrowing}, ${onlyIn(policy)}`;

  return config.proxyUrl ? `${borrowing}; remove config.proxyUrl` : undefined;
}

function onlyIn({ controlNamespace }: ClusterPolicy): string {
  return `which only a Secret in the control namespace may do; move it to ${controlNamespace}`;
}
