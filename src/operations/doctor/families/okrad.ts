// Whether an okrad is at work: its Deployments, its Leases, and what it has left on Cells.

import { cellKind, type Cell } from '../../../api/cell.ts';
import { keyOf, type ObjectRef } from '../../../api/object.ts';
import { activeLeader, leasesFor } from '../../../runtime/lease/leader.ts';
import { OKRAD_LABEL, type Okrad } from '../deployments.ts';
import { settled, type Family, type Probe, type Visit } from '../family.ts';
import { probeEach, titleOf } from '../objects.ts';
import { fail, hindered, pass, skipped, warn, type Verdict } from '../verdict.ts';

/** okrad answers a new Cell in under a second. The rest is room for a restart, and for this machine's clock. */
const ATTENTION_MS = 60_000;

export const okradFamily: Family = {
  name: 'okrad',

  async plan(visit) {
    const daemons = findDaemons(visit).catch((error: unknown) => [settled('okrad', hindered(error))]);
    const cells = probeEach(visit, cellKind, (cell) => neglect(cell, visit.clock.now()));

    return (await Promise.all([daemons, cells])).flat();
  },
};

async function findDaemons(visit: Visit): Promise<Probe[]> {
  const okrads = await visit.okrads;

  const deployed = okrads.flatMap((okrad) => [
    settled(`Deployment ${keyOf(okrad.deployment)}`, judgeDeployment(okrad, visit)),
    ...(okrad.lease ? [leaseProbe(visit, okrad.lease)] : []),
  ]);
  if (deployed.length > 0) return deployed;

  const leases = await leasesFor(visit.cluster, visit.namespace);
  if (leases.length > 0) return leases.map(({ metadata }) => leaseProbe(visit, metadata));

  const unseen = skipped(
    `no Deployment is labelled ${OKRAD_LABEL}=okra and there is no Lease, so it cannot be seen whether okrad runs`,
    'install the chart; an okrad that runs elsewhere shows once it has --enable-leader-election',
  );
  return [settled('okrad', unseen)];
}

function judgeDeployment(okrad: Okrad, { controlNamespace }: Visit): Verdict {
  const { deployment, image, replicas, lease } = okrad;
  const where = `-n ${deployment.namespace ?? ''} deploy/${deployment.name}`;
  const ready = `${replicas.ready} of ${replicas.wanted} replicas ready`;
  const look = `see kubectl describe ${where}, and kubectl logs ${where}`;

  if (/(^|\/)mumoshu\/okra([:@]|$)/.test(image)) {
    return fail(`it still runs ${image}`, "upgrade to okra's own chart and image");
  }
  if (replicas.wanted === 0) return fail('it is scaled to 0', `kubectl scale ${where} --replicas 1`);
  if (replicas.wanted > 1 && !lease) {
    return fail(
      `its ${replicas.wanted} replicas elect no leader, so all of them steer traffic`,
      'give okrad --enable-leader-election, or run one replica',
    );
  }
  if (replicas.ready === 0) return fail(ready, look);
  if (replicas.ready < replicas.wanted) return warn(ready, look);

  if (okrad.controlNamespace !== controlNamespace) {
    return warn(
      `${ready}, but its control namespace is ${okrad.controlNamespace} and these checks assume ${controlNamespace}`,
      'give the doctor the same --control-namespace',
    );
  }
  return pass(ready);
}

function leaseProbe({ cluster, clock }: Visit, lease: ObjectRef): Probe {
  return {
    subject: `Lease ${keyOf(lease)}`,

    async run() {
      const leader = await activeLeader(cluster, lease, clock.now());
      if (leader !== undefined) return pass(`${leader} leads`);

      return fail(
        'no okrad holds it, so no traffic is steered',
        "start okrad or read its log, and check this machine's clock; delete the Lease if its okrad is retired",
      );
    },
  };
}

/** This also finds a namespace that a healthy okrad does not watch. */
function neglect(cell: Cell, now: number): Probe[] {
  const age = now - Date.parse(cell.metadata.creationTimestamp ?? '');
  if (cell.status?.observedGeneration !== undefined || age < ATTENTION_MS) return [];

  const verdict = fail(
    'no okrad has ever reported on it',
    'start okrad, and see that its --namespace covers this Cell',
  );
  return [settled(titleOf(cell), verdict)];
}
