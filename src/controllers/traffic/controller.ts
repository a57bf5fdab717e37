// The controllers of router objects: their finalizer, and when each is steered.

import type { AlbConfig } from '../../api/alb-config.ts';
import { cellKind } from '../../api/cell.ts';
import { FINALIZER } from '../../api/labels.ts';
import type { NlbConfig } from '../../api/nlb-config.ts';
import { controllerOf } from '../../api/object.ts';
import type { Route53Config } from '../../api/route53-config.ts';
import type { Report } from '../../api/status.ts';
import type { Aws } from '../../clients/aws/aws.ts';
import type { Access, Context, Controller, Outcome } from '../../runtime/controller.ts';
import { setFinalizer } from '../../runtime/finalizer.ts';
import { ownFields } from '../../runtime/status.ts';
import { albRouter } from './alb/router.ts';
import { isInherited } from './intent.ts';
import { nlbRouter } from './nlb/router.ts';
import { maxReadingAgeMs, pollPeriodMs } from './pace.ts';
import type { RouterConfig } from './plan.ts';
import { route53Router } from './route53/router.ts';
import type { Router, Timed } from './router.ts';
import { steer } from './steer.ts';

/** A reconcile mostly waits for its account's budget. Were slots scarce, one throttled account would fill them all. */
const CONCURRENCY = 10_000;

const AWAITING_CELL: Report = {
  state: 'reconciling',
  phase: 'Created',
  reason: 'AwaitingCell',
  message:
    "these weights are mumoshu/okra's, so nothing is written until the Cell has taken over; see the Cell's status",
  fields: {},
};

interface Settings {
  aws: Aws;
  syncPeriodMs: number;
}

export function albController({ aws, syncPeriodMs }: Settings): Controller<AlbConfig> {
  return routerController('alb', albRouter(aws, syncPeriodMs), syncPeriodMs);
}

export function nlbController({ aws, syncPeriodMs }: Settings): Controller<NlbConfig> {
  return routerController('nlb', nlbRouter(aws, syncPeriodMs), syncPeriodMs);
}

export function route53Controller({ aws, syncPeriodMs }: Settings): Controller<Route53Config> {
  return routerController('route53', route53Router(aws, syncPeriodMs), syncPeriodMs);
}

function routerController<Config extends RouterConfig, Snapshot extends Timed, Change>(
  name: string,
  router: Router<Config, Snapshot, Change>,
  syncPeriodMs: number,
): Controller<Config> {
  async function reconcile(config: Config, context: Context): Promise<Outcome> {
    const remote = router.connect(config);
    const cleansUp = config.spec?.deletionPolicy === 'Delete' && !router.deletesNothing;
    const deleting = config.metadata.deletionTimestamp !== undefined;

    const isDue = cleansUp && config.metadata.finalizers?.includes(FINALIZER);
    if (deleting && (!isDue || (await hasLivingCell(config, context)))) {
      await setFinalizer(router.kind, config, false, context.write);
      return {};
    }

    // mumoshu/okra put its finalizer on every object, so this also lets go of those.
    if (remote.ok || !cleansUp) await setFinalizer(router.kind, config, cleansUp, context.write);
    if (!remote.ok) return { report: unusableReport(config, remote.problem) };
    if (isInherited(config)) return { report: AWAITING_CELL };

    const maxAgeMs = maxReadingAgeMs(config, syncPeriodMs);
    const { report, readAt, nextReadAt } = await steer({ router, remote: remote.value, config, maxAgeMs }, context);

    if (deleting && report.state === 'ready') {
      await setFinalizer(router.kind, config, false, context.write);
      return {};
    }

    if (nextReadAt !== undefined) return { report, wakeAt: Math.min(nextReadAt, readAt + syncPeriodMs) };

    return { report, wakeAt: readAt + pollPeriodMs(config, report, syncPeriodMs) };
  }

  const access: Access[] = [{ kind: cellKind, verbs: ['get'] }];
  return { name, kind: router.kind, watches: [], access, concurrency: CONCURRENCY, errorPhase: 'Error', reconcile };
}

/** A Cell's `deletionPolicy` is about the Cell. If only its router object goes, it makes another and adopts the rule. */
async function hasLivingCell(config: RouterConfig, { live }: Context): Promise<boolean> {
  const owner = controllerOf(config);
  if (owner?.kind !== cellKind.kind) return false;

  const cell = await live.get(cellKind, { name: owner.name, namespace: config.metadata.namespace });
  return cell !== undefined && cell.metadata.deletionTimestamp === undefined;
}

function unusableReport(config: RouterConfig, problem: string): Report {
  const wayOut = config.metadata.deletionTimestamp ? ', or set spec.deletionPolicy to Retain to finish deleting' : '';

  return {
    state: 'stalled',
    phase: 'Error',
    reason: 'Refused',
    message: problem + wayOut,
    fields: { ...ownFields(config), observed: undefined },
  };
}
