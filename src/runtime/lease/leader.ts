// Who leads, for a command that looks once and takes no part in the election.

import { covers, holderOf, LEASE_LABELS, leaseKind, type Lease } from '../../api/lease.ts';
import type { ObjectRef } from '../../api/object.ts';
import type { Reader } from '../../clients/kube/access.ts';

/** okrad's Leases, whatever they are called and wherever they are kept, whose holders work in `namespace`. Or all. */
export async function leasesFor(cluster: Reader, namespace: string | undefined): Promise<Lease[]> {
  const { items } = await cluster.list(leaseKind, { selector: { matchLabels: LEASE_LABELS } });
  return items.filter((lease) => namespace === undefined || covers(lease, namespace));
}

/** The holder of a Lease that was renewed in time. It compares two machines' clocks, so no election may rest on it. */
export async function activeLeader(cluster: Reader, ref: ObjectRef, now = Date.now()): Promise<string | undefined> {
  const lease = await cluster.get(leaseKind, ref);
  const { renewTime, leaseDurationSeconds = 0 } = lease?.spec ?? {};

  return now < Date.parse(renewTime ?? '') + leaseDurationSeconds * 1000 ? holderOf(lease) : undefined;
}
