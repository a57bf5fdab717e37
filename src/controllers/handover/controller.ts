// The Handover controller: keeps a Cell's active label on one cluster Secret, and moves it when the work has stopped.

import { CLUSTER_SECRETS } from '../../api/cluster-secret.ts';
import { secretKind, type Secret } from '../../api/core.ts';
import { handoverKind, type Handover } from '../../api/handover.ts';
import { FINALIZER } from '../../api/labels.ts';
import type { Reader } from '../../clients/kube/access.ts';
import type { ClusterAccess } from '../../runtime/clusters/access.ts';
import type { Context, Controller, Outcome } from '../../runtime/controller.ts';
import { decide, type Write } from './decide.ts';
import { Lookouts } from './lookouts.ts';
import { PATIENCE_MS } from './releases.ts';
import { sightingOf, type Situation } from './situation.ts';
import { ERROR_PHASE, refusalOf } from './status.ts';

interface Settings {
  controlNamespace: string;
  syncPeriodMs: number;
  clusters: ClusterAccess;
}

/** Delivery watches the label, so a long sync period does not make it slower. */
const LONGEST_UPTAKE_MS = 30_000;

/** When to look again at a cache that is behind, should its watch bring nothing. */
const CATCH_UP_MS = 1000;

export function handoverController({ controlNamespace, syncPeriodMs, clusters }: Settings): Controller<Handover> {
  const lookouts = new Lookouts(clusters);
  const uptakeMs = Math.min(syncPeriodMs, LONGEST_UPTAKE_MS);

  return {
    name: 'handover',
    kind: handoverKind,
    optional: true,
    watches: [{ kind: secretKind, selector: CLUSTER_SECRETS, concerns: 'namespace' }],
    access: [{ kind: secretKind, verbs: ['patch'] }],
    concurrency: 4,
    errorPhase: ERROR_PHASE,

    async reconcile(handover, context) {
      const { name, deletionTimestamp, finalizers = [] } = handover.metadata;

      const refusal = refusalOf(handover, controlNamespace);
      if (refusal) return { report: refusal };

      if (deletionTimestamp && !finalizers.includes(FINALIZER)) {
        lookouts.release(name);
        return {};
      }

      const secrets = await secretsBeside(handover, context.cache);
      const situation = { handover, secrets, sightings: lookouts.sightings(name), uptakeMs, now: context.clock.now() };

      const { write, lookAt, report } = decide(situation);
      lookouts.follow(name, lookAt, context.wake);

      return write ? confirmAndWrite(situation, context) : { report, ...awaited(situation, lookAt) };
    },

    forget({ name, namespace }) {
      if (namespace === controlNamespace) lookouts.release(name);
    },

    close: () => lookouts.close(),
  };
}

/** No write rests on the cache. The Secrets are read between two sights of the same version of the Handover. */
async function confirmAndWrite(cached: Situation, context: Context): Promise<Outcome> {
  const { metadata } = cached.handover;

  const secrets = await secretsBeside(cached.handover, context.live);
  const current = await context.live.get(handoverKind, metadata);
  if (current?.metadata.resourceVersion !== metadata.resourceVersion) return { wakeAt: cached.now + CATCH_UP_MS };

  const { write, report } = decide({ ...cached, secrets });
  if (!write) return { report, wakeAt: cached.now + CATCH_UP_MS };

  await context.write.patch(write.verb === 'record' ? handoverKind : secretKind, write.object.metadata, write.patch);
  announce(write, context);

  return { report };
}

function announce({ verb, object: { metadata } }: Write, context: Context): void {
  if (verb === 'release') {
    context.announce({ type: 'Normal', reason: 'Released', message: `cluster ${metadata.name} must stop the work` });
  } else if (verb === 'activate') {
    context.announce({ type: 'Normal', reason: 'Activated', message: `cluster ${metadata.name} may run the work` });
  }
}

/** A cluster that hangs wakes no one when the patience with it ends. */
function awaited(situation: Situation, lookAt: Secret[]): Outcome {
  const sightings = lookAt.map((secret) => sightingOf(situation, secret));
  const left = sightings
    .flatMap((one) => (one.state === 'pending' ? PATIENCE_MS - one.forMs : []))
    .filter((ms) => ms > 0);

  return {
    wakeAt: left.length > 0 ? situation.now + Math.ceil(Math.min(...left)) : undefined,
    awaitsAnswer: sightings.length > 0 && sightings.every(({ state }) => state === 'pending' || state === 'quiet'),
  };
}

async function secretsBeside({ metadata: { namespace } }: Handover, reader: Reader): Promise<Secret[]> {
  return (await reader.list(secretKind, { namespace, selector: CLUSTER_SECRETS })).items;
}
