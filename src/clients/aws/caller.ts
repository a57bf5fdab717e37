// Who AWS takes this process for.

import type { AwsSession } from './aws.ts';
import { sts } from './eks-token.ts';
import { incompleteAnswer } from './failure.ts';
import type { CallOptions } from './service.ts';

/** It needs valid credentials, and no permission. */
export async function callerArn(session: AwsSession, options: CallOptions): Promise<string> {
  const { Arn } = await sts.call(session, 'GetCallerIdentity', options, (client, sdk, http) =>
    client.send(new sdk.GetCallerIdentityCommand({}), http),
  );
  if (Arn === undefined) throw incompleteAnswer('GetCallerIdentity', 'names nobody');

  return Arn;
}
