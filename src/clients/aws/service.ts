// Calls to one AWS service: its SDK loaded on first use, and each call budgeted, timed, retried and its failure typed.

import type { fromNodeProviderChain } from '@aws-sdk/credential-providers';
import { Counter } from 'prom-client';
import { sleep } from '../../base/clock.ts';
import { registry } from '../../base/metrics.ts';
import type { AwsSession, AwsTarget } from './aws.ts';
import type { Urgency } from './budget.ts';
import { toAwsFailure } from './failure.ts';

export interface CallOptions {
  urgency: Urgency;
  /** Gives up waiting for a turn. A call already sent is left to finish, so that a later write cannot overtake it. */
  signal?: AbortSignal | undefined;
}

interface ClientConfig {
  region?: string;
  profile?: string;
  credentials?: ReturnType<typeof fromNodeProviderChain>;
  maxAttempts: number;
}

interface Connection<Sdk, Client> {
  sdk: Sdk;
  client: Client;
}

type Send<Sdk, Client, T> = (client: Client, sdk: Sdk, http: { abortSignal: AbortSignal }) => Promise<T>;

const TIMEOUT_MS = 10_000;
const RETRY_DELAY_MS = 200;
const ATTEMPTS: Record<Urgency, number> = { urgent: 6, normal: 3, background: 3 };

/** AWS allows about a third as many writes as reads. */
const WRITE_COST = 3;

const calls = new Counter({
  name: 'okra_aws_calls_total',
  help: 'Calls sent to AWS, by IAM action and by result: success, or the kind of failure.',
  labelNames: ['action', 'result'],
  registers: [registry],
});

export class AwsService<Sdk, Client extends { destroy(): void }> {
  readonly #iamPrefix: string;
  readonly #load: () => Promise<Sdk>;
  readonly #create: (sdk: Sdk, config: ClientConfig) => Client;
  readonly #connections = new WeakMap<AwsSession, Promise<Connection<Sdk, Client>>>();

  constructor(iamPrefix: string, load: () => Promise<Sdk>, create: (sdk: Sdk, config: ClientConfig) => Client) {
    this.#iamPrefix = iamPrefix;
    this.#load = load;
    this.#create = create;
  }

  /** The session's client, for what needs its resolved region or credentials. */
  connect(session: AwsSession): Promise<Connection<Sdk, Client>> {
    const connection = this.#connections.get(session) ?? this.#open(session);
    this.#connections.set(session, connection);
    return connection;
  }

  /** Rejects with an `AwsFailure`, or with the signal's reason. `send` may run again, so it must be safe to repeat. */
  async call<T>(session: AwsSession, action: string, options: CallOptions, send: Send<Sdk, Client, T>): Promise<T> {
    const { budget, clock, closed } = session;
    const { client, sdk } = await this.connect(session);
    const iamAction = `${this.#iamPrefix}:${action}`;
    const isWrite = !/^(Describe|List|Get|Query)/.test(action);

    for (let attempt = 1; ; attempt++) {
      await budget.turn(options.urgency, isWrite ? WRITE_COST : 1, options.signal);
      if (closed.aborted) throw new Error(`${iamAction} was not called, since this process is done with AWS`);
      if (isWrite && !session.mayWrite()) throw new Error(`this process may not call ${iamAction} now`);

      try {
        const answer = await whileWanted(session, (abortSignal) => send(client, sdk, { abortSignal }));
        calls.inc({ action: iamAction, result: 'success' });
        return answer;
      } catch (error) {
        const failure = toAwsFailure(iamAction, error);
        calls.inc({ action: iamAction, result: failure.kind });

        if (failure.kind === 'throttled') budget.slowDown();
        if (!failure.passing || attempt === ATTEMPTS[options.urgency]) throw failure;
      }

      await sleep(clock, RETRY_DELAY_MS * attempt, options.signal);
    }
  }

  async #open({ target, closed }: AwsSession): Promise<Connection<Sdk, Client>> {
    // The notice is about later releases than the pinned one, and would land in the middle of the JSON logs.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

    const sdk = await this.#load();
    const client = this.#create(sdk, await configFor(target));

    closed.addEventListener('abort', () => client.destroy());
    return { sdk, client };
  }
}

async function configFor({ region, profile, roleArn }: AwsTarget): Promise<ClientConfig> {
  // The SDK's own retries would go around the budget.
  const config = { maxAttempts: 1, ...(region && { region }), ...(profile && { profile }) };
  if (roleArn === undefined) return config;

  const { fromNodeProviderChain, fromTemporaryCredentials } = await import('@aws-sdk/credential-providers');
  const credentials = fromTemporaryCredentials({
    masterCredentials: fromNodeProviderChain({ profile }),
    params: { RoleArn: roleArn, RoleSessionName: 'okra' },
    clientConfig: config,
  });

  return { ...config, credentials };
}

/**
 * Gives up at the timeout, and when the session closes. The SDK ignores the signal while it looks for credentials, so
 * this is also a race. It does look at it before it sends, so credentials that come late send nothing.
 */
async function whileWanted<T>({ clock, closed }: AwsSession, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const unwanted = new AbortController();
  const onClose = (): void => unwanted.abort('this process is done with AWS');

  const cancel = clock.schedule(TIMEOUT_MS, () => unwanted.abort(`no answer in ${TIMEOUT_MS / 1000}s`));
  closed.addEventListener('abort', onClose);

  try {
    return await new Promise<T>((resolve, reject) => {
      unwanted.signal.addEventListener('abort', () => reject(new Error(String(unwanted.signal.reason))));
      work(unwanted.signal).then(resolve, reject);
    });
  } finally {
    cancel();
    closed.removeEventListener('abort', onClose);
  }
}
