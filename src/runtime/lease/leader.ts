// Who leads, for a command that looks once and takes no part in the election.

import { holderOf, leaseKind } from '../../api/lease.ts';
import type { ObjectRef } from '../../api/object.ts';
import type { Reader } from '../../clients/kube/access.ts';

/** The holder of a Lease that was renewed in time. It compares two machines' clocks, so it is only fit for advice. */
export async function activeLeader(cluster: Reader, ref: ObjectRef, now = Date.now()): Promise<string | undefined> {
  const lease = await cluster.get(leaseKind, ref);
  const { renewTime, leaseDurationSeconds = 0 } = lease?.spec ?? {};

  return now < Date.parse(renewTime ?? '') + leaseDurationSeconds * 1000 ? holderOf(lease) : undefined;
}
