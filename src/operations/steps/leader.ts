// Whether an okrad is at work on a namespace.

import { MANAGED_BY_LABEL, MANAGED_BY_OKRA } from '../../api/labels.ts';
import { leaseKind, leaseName } from '../../api/lease.ts';
import { activeLeader } from '../../runtime/lease/leader.ts';
import type { Workplace } from './workplace.ts';

const OKRAS = { matchLabels: { [MANAGED_BY_LABEL]: MANAGED_BY_OKRA } };

/** Only advice, so it never rejects. An okrad that holds no Lease, or whose Lease may not be read, goes unseen. */
export async function leadingDaemon({ client, namespace }: Workplace): Promise<string | undefined> {
  try {
    const { items } = await client.list(leaseKind, { selector: OKRAS });
    const names = [leaseName(undefined), leaseName(namespace)];

    const leases = items.filter(({ metadata }) => names.includes(metadata.name));
    const holders = await Promise.all(leases.map(({ metadata }) => activeLeader(client, metadata)));

    return holders.find((holder) => holder !== undefined);
  } catch {
    return undefined;
  }
}
