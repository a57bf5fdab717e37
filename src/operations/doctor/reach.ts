// What the doctor's machine can reach, and with which AWS identity. Neither need be what okrad has.

import { messageOf } from '../../base/errors.ts';
import { AwsFailure } from '../../clients/aws/failure.ts';
import type { Visit } from './family.ts';
import { explained, fail, skipped, unknown, type Verdict } from './verdict.ts';

export const RUN_IN_POD = "run the doctor in okrad's pod: kubectl exec -n NAMESPACE deploy/NAME -- okractl doctor";

const SERVICE_HOST = /\.(svc|cluster\.local)\.?$/;

/** Outside the cluster such a name means nothing, or some other machine, which must not be sent the credentials. */
export function outOfReach({ connection, environment }: Visit, address: string): Verdict | undefined {
  const host = URL.canParse(address) ? new URL(address).hostname : '';
  if (!SERVICE_HOST.test(host)) return undefined;

  const server = new URL(connection.server).hostname.replace(/^\[|\]$/g, '');
  if (server === environment.KUBERNETES_SERVICE_HOST || SERVICE_HOST.test(server)) return undefined;

  return skipped(`${host} is a name inside the cluster, and this machine is outside it`, RUN_IN_POD);
}

/** Providers and clusters pass on only the message of an `AwsFailure`. */
export function withoutAwsIdentity(message: string): Verdict | undefined {
  const [, cause] = /no valid AWS credentials for \S+ \((.*)\)/.exec(message) ?? [];
  if (cause === undefined) return undefined;

  return unknown(
    `this machine has no valid AWS credentials (${cause})`,
    `sign in to AWS, best as okrad's role, or ${RUN_IN_POD}`,
  );
}

/** For a call to AWS that the doctor made in the caller's name. */
export function awsVerdict(error: unknown): Verdict {
  if (!(error instanceof AwsFailure)) throw error;

  const message = messageOf(error);
  const anonymous = withoutAwsIdentity(message);
  if (anonymous) return anonymous;

  if (error.kind === 'denied') {
    return fail(
      message.slice(0, message.lastIndexOf('; ')),
      "allow it in the IAM policy; if that identity is not okrad's, run the doctor as okrad's role",
    );
  }

  return error.passing
    ? unknown(message.replace(/; okra [^;]*$/, ''), 'see that this machine reaches AWS, and run the doctor again')
    : explained('unknown', message, 'check the ARN, and that your AWS credentials are for its account');
}
