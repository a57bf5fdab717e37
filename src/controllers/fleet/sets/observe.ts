// Gathers what a decision on one ApplicationSet needs. It changes nothing.

import type { ApplicationSet } from '../../../api/application-set.ts';
import { applicationKind, projectNameOf, type Application } from '../../../api/application.ts';
import { ARGO_SECRETS, CLUSTER_SECRETS } from '../../../api/cluster-secret.ts';
import { configMapKind, secretKind } from '../../../api/core.ts';
import { controllerOf, isControlledBy } from '../../../api/object.ts';
import { projectKind } from '../../../api/project.ts';
import { matchesSelector } from '../../../api/selector.ts';
import { accept, refuse, type Result } from '../../../base/result.ts';
import type { Listing, Reader } from '../../../clients/kube/access.ts';
import { chooseCluster, knownClusters } from '../../../domain/application/destination.ts';
import type { Selector } from '../../../domain/diff/selector.ts';
import { openProject, type ProjectContext } from '../../../domain/project/project.ts';
import { readFreezes } from '../../../runtime/freezes.ts';
import type { LocalContext } from '../generators/local.ts';
import { Pace } from '../generators/pace.ts';
import { graceOf } from './check.ts';
import { recordedHold } from './grace.ts';
import { withIgnoredFields } from './ignored.ts';
import type { Peak } from './peak.ts';
import { nothing, type Product, type Production } from './production.ts';
import type { Candidate, Snapshot } from './snapshot.ts';
import { patchBetween, updated } from './update.ts';

export interface Tools extends Pick<LocalContext, 'live' | 'clock' | 'signal' | 'sources' | 'scripts'> {
  cache: Reader;
  production: Production;
  peak: Peak;
  selector: Selector;
  syncPeriodMs: number;
}

interface Surroundings extends ProjectContext, Pick<LocalContext, 'clusters' | 'configMaps'> {
  outdated: string | undefined;
}

/** Every change of an Application's status brings a pass, in which only that one is compared again. */
const comparisons = new WeakMap<Application, { live: Application; target: Application }>();

export async function observe(set: ApplicationSet, tools: Tools): Promise<Snapshot> {
  const { cache, clock, signal, peak } = tools;
  const { namespace = '' } = set.metadata;

  const surroundings = await readSurroundings(cache, namespace);
  const grace = graceOf(set);
  const produced = grace.ok
    ? await produce(set, grace.value, surroundings, tools)
    : nothing('InvalidSpec', grace.problem);

  // Generators may take long, so the Applications are read after them.
  const listing = await cache.list(applicationKind, { namespace });
  const { apps, gaps, staleAt, askedAt } = listing.outdated === undefined ? produced : unsure(listing.outdated);

  const stored = new Map(listing.items.map((app) => [app.metadata.name, app]));
  const objectionTo = objections(surroundings, listing);
  const pace = new Pace(signal);
  const candidates: Candidate[] = [];

  for (const generated of apps) {
    await pace.breathe();

    const live = stored.get(generated.metadata.name);
    const objection = objectionTo(generated) ?? (live && ownerObjection(live, set));
    const target = objection === undefined ? await targetOf(generated, live, set, tools.selector) : refuse(objection);

    candidates.push({ generated, live, target });
  }

  const graceMs = grace.ok ? grace.value : 0;

  return {
    set,
    graceMs,
    candidates,
    gaps,
    staleAt,
    askedAt,
    peak: gaps.length > 0 ? apps.length : peak.note(apps.length, clock.now(), graceMs),
    owned: listing.items.filter((app) => isControlledBy(app, set)),
    clusters: surroundings.clusters,
    freezes: await readFreezes(cache, [namespace]),
  };
}

async function readSurroundings(cache: Reader, namespace: string): Promise<Surroundings> {
  const [configMaps, secrets, projects] = await Promise.all([
    cache.list(configMapKind, { namespace }),
    cache.list(secretKind, { namespace, selector: ARGO_SECRETS }),
    cache.list(projectKind, { namespace }),
  ]);

  const settings = configMaps.items.find(({ metadata }) => metadata.name === 'argocd-cm')?.data ?? {};
  const clusterSecrets = secrets.items.filter(({ metadata }) => matchesSelector(CLUSTER_SECRETS, metadata.labels));

  return {
    settings,
    projects,
    configMaps: configMaps.items,
    secrets: secrets.items,
    clusters: knownClusters(clusterSecrets, settings),
    outdated: secrets.outdated ?? configMaps.outdated,
  };
}

async function produce(
  set: ApplicationSet,
  graceMs: number,
  surroundings: Surroundings,
  tools: Tools,
): Promise<Product> {
  const { clusters, secrets, configMaps, outdated } = surroundings;
  const { live, clock, signal, sources, scripts, production, syncPeriodMs } = tools;
  if (outdated !== undefined) return unsure(outdated);

  const goTemplate = set.spec.goTemplate ?? false;
  const context = { set, goTemplate, clusters, secrets, configMaps, live, clock, signal, sources, scripts };

  // An answer can be kept for longer than a grace period, so at its end every generator is asked again.
  const heldUntil = (recordedHold(set).since ?? Infinity) + graceMs;

  return production.produce(context, syncPeriodMs, clock.now() >= heldUntil ? heldUntil : -Infinity);
}

function unsure(outdated: string): Product {
  return nothing('ApplicationGenerationFromParamsError', outdated);
}

/** Why an Application that was generated could not work, or could not be compared. */
function objections(
  surroundings: Surroundings,
  { invalid }: Listing<Application>,
): (app: Application) => string | undefined {
  const known = new Map<string, string | undefined>();

  return (app) => {
    const unreadable = invalid.find(({ object }) => object.metadata.name === app.metadata.name);
    if (unreadable) return `the one that exists cannot be read (${unreadable.problem}); mend or delete it`;

    const { server, name } = app.spec.destination;
    const key = JSON.stringify([projectNameOf(app), server, name]);
    if (!known.has(key)) known.set(key, placeObjection(app, surroundings));

    return known.get(key);
  };
}

function placeObjection(app: Application, surroundings: Surroundings): string | undefined {
  const project = openProject(projectNameOf(app), surroundings);
  if (!project.ok) return project.problem;

  const choice = chooseCluster(app.spec.destination, surroundings.clusters, projectNameOf(app));
  return choice.state === 'found' ? undefined : choice.problem;
}

function ownerObjection(live: Application, set: ApplicationSet): string | undefined {
  const owner = controllerOf(live);
  if (!owner || isControlledBy(live, set)) return undefined;

  return owner.kind === set.kind && owner.name === set.metadata.name
    ? 'it belongs to an earlier set of this name; waiting until it is gone'
    : `it belongs to ${owner.kind} ${owner.name}; give one of them another name`;
}

async function targetOf(
  generated: Application,
  live: Application | undefined,
  set: ApplicationSet,
  selector: Selector,
): Promise<Result<Application>> {
  if (!live || live.metadata.deletionTimestamp) return accept(live ?? generated);

  const known = comparisons.get(generated);
  if (known?.live === live) return accept(known.target);

  const whole = updated(generated, live, set);
  const grafted = patchBetween(live, whole) ? await withIgnoredFields(whole, live, set, selector) : accept(live);
  if (!grafted.ok) return grafted;

  const target = patchBetween(live, grafted.value) ? grafted.value : live;
  comparisons.set(generated, { live, target });
  return accept(target);
}
