// Enters okrad in the election among its replicas.

import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { leaseName } from '../api/lease.ts';
import { Election } from '../runtime/lease/election.ts';
import type { WorkSettings } from './workforce.ts';

export interface ElectionSettings {
  /** Where the Lease is kept. */
  namespace: string;
  /** The Lease's name, in place of the default. */
  id?: string | undefined;
  leaseSeconds: number;
}

export function electionFor(work: WorkSettings, { namespace, id, leaseSeconds }: ElectionSettings): Election {
  return new Election({
    connection: work.connection,
    log: work.log,
    lease: { namespace, name: id ?? leaseName(work.namespace) },
    namespaces: work.namespace === undefined ? undefined : [work.namespace, work.controlNamespace],
    leaseSeconds,
    // In a pod the host's name is the pod's. The rest tells apart two processes on one host.
    identity: `${hostname()}_${process.pid}_${randomBytes(4).toString('hex')}`,
  });
}
