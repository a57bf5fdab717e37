// Lets a command see one Application as the engine does: the same sources, comparison and limits, and no sync.

import { sourcesOf } from '../../api/application-source.ts';
import type { Application, Health } from '../../api/application.ts';
import type { Kind } from '../../api/kind.ts';
import { resource, resourceKey, type Resource, type ResourceRef } from '../../api/resource.ts';
import type { Clock } from '../../base/clock.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import type { Reader } from '../../clients/kube/access.ts';
import { KubeClient } from '../../clients/kube/client.ts';
import { specProblem } from '../../domain/application/check.ts';
import { optionsOf, readOptions } from '../../domain/application/options.ts';
import type { Rendering } from '../../domain/application/rendering.ts';
import { applicationLabel } from '../../domain/application/tracking.ts';
import { Comparer } from '../../domain/diff/comparer.ts';
import { masked } from '../../domain/diff/mask.ts';
import { Scripts } from '../../lang/scripts/scripts.ts';
import type { ClusterAccess, ClusterLink } from '../../runtime/clusters/access.ts';
import { Sources } from '../../runtime/sources/sources.ts';
import { Cluster } from './cluster/cluster.ts';
import { Judge } from './judge.ts';
import { resourceObjection } from './permission.ts';
import { readSurroundings, requestFor, setScene, sourceObjection, type Scene } from './scene.ts';
import type { Found, Present, Snapshot } from './snapshot.ts';
import { isIgnoredWhenExtraneous } from './status.ts';
import { Surveyor } from './survey.ts';
import { Targets } from './targets.ts';

export interface InspectionTools {
  /** Reads the management cluster. */
  cache: Reader;
  clusters: ClusterAccess;
  clock: Clock;
  /** Whether `client` may write. Nothing else ever does, dry runs aside. */
  mayWrite: boolean;
}

/** An empty revision is the one that the spec names. */
export type Origin = { type: 'repository'; revisions: string[] } | { type: 'local'; folder: string; repoRoot: string };

export interface Manifests extends Pick<Rendering, 'objects'> {
  /** Empty for a local folder. */
  revisions: string[];
}

/** Masked YAML. A side that does not exist is empty. */
export interface Difference {
  ref: ResourceRef;
  before: string;
  after: string;
}

/** Its methods reject with whatever is wrong. Pass that through `problemOf` before showing it. */
export class Inspection {
  /** To the destination. */
  readonly client: KubeClient;
  readonly #scene: Scene;
  readonly #cluster: Cluster;
  readonly #sources: Sources;
  readonly #targets: Targets;
  readonly #surveyor: Surveyor;
  readonly #scripts = new Scripts();
  readonly #judge = new Judge(this.#scripts);
  readonly #comparer = new Comparer(this.#scripts);

  private constructor(scene: Scene, link: ClusterLink, { cache, clock, mayWrite }: InspectionTools) {
    const tenant = { label: applicationLabel(scene.app.metadata), wake: () => undefined };

    this.client = new KubeClient(link.connection, { wholeObjects: true, mayWrite: () => mayWrite });
    this.#scene = scene;
    this.#cluster = new Cluster(link, { clock, syncPeriodMs: Infinity, mayWrite: () => false });
    this.#sources = new Sources({ clock });
    this.#targets = new Targets(this.#sources, clock, Infinity);
    this.#surveyor = new Surveyor(scene, { cluster: this.#cluster, tenant, judge: this.#judge, cache });
  }

  static async open(app: Application, tools: InspectionTools): Promise<Result<Inspection>> {
    const scene = setScene(app, await readSurroundings(tools.cache, app.metadata.namespace ?? ''));
    if (!scene.ok) return scene;

    const { secret } = scene.value.destination;
    const link = secret ? tools.clusters.link(secret) : accept(tools.clusters.home());
    if (!link.ok) return refuse(`cluster Secret ${secret?.metadata.name ?? ''}: ${link.problem}`);

    return accept(new Inspection(scene.value, link.value, tools));
  }

  /** Secrets are not masked in these. */
  async render(origin: Origin): Promise<Manifests> {
    const scene = this.#scene;
    const sources = sourcesOf(scene.app.spec);

    const problem = specProblem(scene.app.spec) ?? sourceObjection(scene, sources);
    if (problem !== undefined) throw new Error(problem);

    if (origin.type === 'local') {
      const options = { capabilities: () => this.#cluster.capabilities() };
      const local = await this.#sources.renderLocal(
        requestFor(scene, sources),
        origin.folder,
        origin.repoRoot,
        options,
      );

      return { objects: valueOf(local).objects, revisions: [] };
    }

    const named = sources.map((source, index) =>
      origin.revisions[index] ? { ...source, targetRevision: origin.revisions[index] } : source,
    );
    const revisions = valueOf(await this.#targets.pin(scene, named));
    const { rendering } = valueOf(await this.#targets.at(scene, this.#cluster, { sources, revisions }));

    return { objects: rendering.objects, revisions };
  }

  /** As a sync would apply them, hooks included, and masked. */
  async declared(manifests: Manifests): Promise<Resource[]> {
    const { items, declarations } = await this.#look(manifests);
    const objects = [...items.map(({ wanted }) => wanted), ...(declarations?.hooks ?? []).map(({ object }) => object)];

    return objects.map((object) => this.masked(object));
  }

  /** What would make the Application OutOfSync, if `manifests` were its sources. */
  async differences(manifests: Manifests): Promise<Difference[]> {
    const { items, others } = await this.#look(manifests);

    const refused = items.find(({ objection }) => objection !== undefined);
    if (refused) throw new Error(`${refused.declared.title}: ${refused.objection ?? ''}`);

    const differences = await Promise.all([
      ...items.filter(({ inSync }) => !inSync).map((item) => this.#show(item, item.toApply)),
      ...others.filter(({ live }) => !isIgnoredWhenExtraneous(live)).map((found) => this.#show(found, undefined)),
    ]);

    return differences.sort(byKey);
  }

  /** What is in the cluster and is the Application's own, hooks included. It needs no source. */
  async resources(): Promise<Present[]> {
    const { others, hooks } = await this.#surveyor.lookWithoutSources();
    return [...others.filter(({ live }) => this.#surveyor.isOwn(live)), ...hooks].sort(byKey);
  }

  /** Whoever owns them. Ask `allows` before showing one. */
  async list(kind: Kind, namespace: string): Promise<Resource[]> {
    return (await this.client.listRaw(kind, { namespace })).items.map((object) => resource.parse(object));
  }

  allows(ref: ResourceRef): boolean {
    const scene = this.#scene;
    return (
      !scene.isExcluded(ref, scene.destination.server) && resourceObjection(ref, scene, this.#cluster) === undefined
    );
  }

  health(live: Resource): Promise<Health | undefined> {
    return this.#judge.health(live, this.#scene);
  }

  masked(object: Resource): Resource {
    return masked(object, this.#scene.surroundings.settings);
  }

  problemOf(error: unknown): string {
    return this.#cluster.problemOf(error);
  }

  async close(): Promise<void> {
    await Promise.all([this.client.close(), this.#cluster.close(), this.#sources.close(), this.#scripts.close()]);
  }

  async #look(manifests: Manifests): Promise<Snapshot> {
    return valueOf(await this.#surveyor.look(manifests));
  }

  async #show({ ref, kind, live }: Found, desired: Resource | undefined): Promise<Difference> {
    const { app, surroundings } = this.#scene;

    const defaults = readOptions(app.spec.syncPolicy?.syncOptions);
    const options = desired && optionsOf(desired, defaults.ok ? defaults.value : {});
    const lenient = options?.ok === true && options.value.Validate === 'false';

    const sides = await this.#comparer.show({
      desired,
      live,
      rules: app.spec.ignoreDifferences ?? [],
      settings: surroundings.settings,
      predict: async (object) => (kind ? this.#cluster.apply(kind, object, { dryRun: true, lenient }) : object),
    });

    return { ref, ...sides };
  }
}

function valueOf<T>(result: Result<T>): T {
  if (!result.ok) throw new Error(result.problem);
  return result.value;
}

function byKey(left: { ref: ResourceRef }, right: { ref: ResourceRef }): number {
  return resourceKey(left.ref) < resourceKey(right.ref) ? -1 : 1;
}
