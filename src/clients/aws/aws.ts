// The process's access to AWS: who may use it, as which identity, and within which budget.

import { setMaxListeners } from 'node:events';
import type { Clock } from '../../base/clock.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { parseArn } from '../../domain/arn.ts';
import { Budget, DEFAULT_LIMITS, ROUTE53_LIMITS, type BudgetLimits } from './budget.ts';

export interface AwsOptions {
  clock: Clock;
  /** The namespaces whose objects may use this process's AWS identity. All when absent. */
  namespaces?: readonly string[] | undefined;
  budget?: BudgetLimits | undefined;
  /** Asked just before each attempt at a call that changes something. */
  mayWrite?: () => boolean;
}

/** Where calls go, and as whom. Whatever is absent comes from the SDK's standard configuration. */
export interface AwsTarget {
  region?: string | undefined;
  /** Picks the budget. By default it is the role's account. */
  account?: string | undefined;
  roleArn?: string | undefined;
  profile?: string | undefined;
  /** A service that has no regions, and a budget of its own. */
  globalService?: 'route53' | undefined;
}

export interface AwsSession {
  readonly target: AwsTarget;
  readonly budget: Budget;
  readonly clock: Clock;
  /** Aborts when the process is done with AWS. */
  readonly closed: AbortSignal;
  readonly mayWrite: () => boolean;
}

export class Aws {
  readonly clock: Clock;
  readonly #options: AwsOptions;
  readonly #sessions = new Map<string, AwsSession>();
  readonly #budgets = new Map<string, Budget>();
  readonly #closing = new AbortController();

  constructor(options: AwsOptions) {
    this.clock = options.clock;
    this.#options = options;
    setMaxListeners(Infinity, this.#closing.signal);
  }

  /** Access on behalf of an object in `namespace`. It makes no call, and equal targets share one session. */
  session(
    namespace: string | undefined,
    { region, account, roleArn, profile, globalService }: AwsTarget,
  ): Result<AwsSession> {
    const { namespaces, clock, mayWrite = () => true } = this.#options;

    if (namespaces && !namespaces.includes(namespace ?? '')) {
      return refuse(`namespace ${namespace ?? '(none)'} may not use okrad's AWS identity; add it to --aws-namespaces`);
    }
    if (region !== undefined && !/^[a-z0-9]+(-[a-z0-9]+)+$/.test(region)) {
      return refuse(`${JSON.stringify(region)} is not an AWS region; write one such as us-east-1`);
    }

    const role = roleArn === undefined ? undefined : parseArn(roleArn);
    if (role?.ok === false) return refuse(`the role ${role.problem}`);

    const target = { region, account: account ?? role?.value.account, roleArn, profile, globalService };
    const key = JSON.stringify(target);
    const session = this.#sessions.get(key) ?? {
      target,
      clock,
      budget: this.#budgetOf(target),
      closed: this.#closing.signal,
      mayWrite,
    };

    this.#sessions.set(key, session);
    return accept(session);
  }

  /** Closes every connection. No call is sent afterwards, not even one that was waiting for credentials. */
  close(): void {
    this.#closing.abort();
  }

  #budgetOf({ account, region, globalService }: AwsTarget): Budget {
    const key = JSON.stringify([account, globalService ?? region]);
    const limits = this.#options.budget ?? (globalService ? ROUTE53_LIMITS : DEFAULT_LIMITS);
    const budget = this.#budgets.get(key) ?? new Budget(this.clock, limits);

    this.#budgets.set(key, budget);
    return budget;
  }
}
