// Applies manifests that have passed lint.

import { rawObject } from '../../api/object.ts';
import { sleep, systemClock } from '../../base/clock.ts';
import { messageOf } from '../../base/errors.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { KindResolver } from '../../clients/kube/discovery.ts';
import { formatDuration } from '../../lang/duration.ts';
import { contentOf } from '../lint/structure.ts';
import type { Finding, Manifest } from '../manifests/manifest.ts';
import { applyObject, type Change } from './object.ts';
import { prepare, type Namespaces, type Step } from './prepare.ts';
import { makerOf } from './wanted.ts';

export interface Applied {
  manifest: Manifest;
  outcome: Change['outcome'] | 'skipped';
  notes: string[];
}

export interface ApplyOptions {
  namespaces: Namespaces;
  dryRun: boolean;
  onApplied: (applied: Applied) => void;
}

const CRD_TIMEOUT_MS = 30_000;
const POLL_MS = 100;

/** Resolves to the errors that stopped it. It stops at the first object that fails, since later ones may need that. */
export async function applyManifests(
  client: KubeClient,
  manifests: Manifest[],
  options: ApplyOptions,
): Promise<Finding[]> {
  const { namespaces, dryRun, onApplied } = options;
  const resolver = new KindResolver(client);

  const { steps, findings } = await prepare(manifests, resolver, namespaces);
  if (findings.length > 0) return findings;

  const newNamespaces = new Set<string | undefined>();

  async function take({ manifest, kind, wanted, awaitsCrd }: Step): Promise<Omit<Applied, 'manifest'>> {
    const maker = makerOf(rawObject.parse(contentOf(manifest)));
    if (maker) return { outcome: 'skipped', notes: [`${maker.kind} ${maker.name} makes it`] };

    if (dryRun && (awaitsCrd || newNamespaces.has(wanted.metadata.namespace))) {
      const lacking = awaitsCrd ? 'CRD' : 'namespace';
      return { outcome: 'created', notes: [`the server has not checked it, since its ${lacking} is not there yet`] };
    }

    if (awaitsCrd) await waitUntilServed(resolver, manifest);
    return applyObject(wanted, { client, kind, dryRun });
  }

  for (const step of steps) {
    const { manifest } = step;

    try {
      const applied = await take(step);
      if (step.kind.kind === 'Namespace' && applied.outcome === 'created') newNamespaces.add(manifest.name);

      onApplied({ manifest, ...applied });
    } catch (error) {
      // The message names the object.
      return [{ ...manifest.placeOf([]), severity: 'error', message: messageOf(error) }];
    }
  }

  return [];
}

async function waitUntilServed(resolver: KindResolver, { object }: Manifest): Promise<void> {
  const deadline = systemClock.now() + CRD_TIMEOUT_MS;

  while (!(await resolver.resolve(object))) {
    if (systemClock.now() >= deadline) {
      const limit = formatDuration(CRD_TIMEOUT_MS);
      throw new Error(
        `the cluster does not serve ${object.kind} ${limit} after its CRD was applied; see the CRD's status`,
      );
    }

    await sleep(systemClock, POLL_MS);
  }
}
