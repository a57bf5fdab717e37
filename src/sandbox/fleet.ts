// Creates and destroys workload clusters, as a platform team's Terraform would. It tells okra nothing.

import type { Supervisor } from '../clients/local/supervisor.ts';
import type { Application, Release } from './application.ts';
import type { Repository } from './repository.ts';
import type { Evidence } from './workloads/witness.ts';
import { Workloads } from './workloads/workloads.ts';
import type { Platform } from './world.ts';

/** Each takes about 450 MB. */
const MAX_CLUSTERS = 12;

type Undo = () => unknown;

interface Parts {
  supervisor: Supervisor;
  platform: Platform;
  application: Application;
  repository: Repository;
}

export class Fleet {
  readonly #parts: Parts;
  readonly #evidence = new Map<string, Evidence>();
  /** How to take each cluster apart, or `changing` while it is being built or taken apart. */
  readonly #clusters = new Map<string, Undo[] | 'changing'>();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get names(): string[] {
    return [...this.#clusters.keys()];
  }

  /** What has happened in each cluster so far, the deleted ones included. */
  get evidence(): Evidence[] {
    return [...this.#evidence.values()].toSorted((a, b) => a.cluster.localeCompare(b.cluster));
  }

  /** Resolves to the path of an administrator's kubeconfig for the new cluster. */
  async create(release: Release): Promise<string> {
    const { name } = release;
    if (this.#clusters.has(name)) throw new Error(`cluster ${name} already exists; delete it or choose another name`);
    if (this.#clusters.size >= MAX_CLUSTERS) {
      throw new Error(`the sandbox is full at ${MAX_CLUSTERS} clusters; delete one`);
    }

    const undo: Undo[] = [];
    this.#clusters.set(name, 'changing');

    try {
      const kubeconfig = await this.#build(release, undo);
      this.#clusters.set(name, undo);
      return kubeconfig;
    } catch (error) {
      await this.#dismantle(name, undo);
      throw error;
    }
  }

  /** Does so even if the cluster is serving: seeing what okra does about that is one use of the sandbox. */
  async delete(name: string): Promise<void> {
    const undo = this.#clusters.get(name);
    if (undo === 'changing') throw new Error(`cluster ${name} is being created or deleted; try again in a moment`);
    if (undo === undefined) {
      throw new Error(`there is no cluster ${name}; the sandbox has ${this.names.join(', ') || 'none'}`);
    }

    this.#clusters.set(name, 'changing');
    await this.#dismantle(name, undo);
  }

  async #build(release: Release, undo: Undo[]): Promise<string> {
    const { supervisor, platform, application, repository } = this.#parts;
    const { name, version } = release;
    await repository.publish(version);

    const workloads = new Workloads(release);
    const backend = await application.deploy(release, workloads);
    undo.push(() => backend.close());

    const cluster = await platform.createCluster({ name, version, backend, onDelete: (step) => undo.push(step) });
    undo.push(() => workloads.stop());
    await workloads.start(supervisor, cluster);

    this.#evidence.set(name, workloads.evidence);
    return cluster.kubeconfig;
  }

  /** Every step is tried: someone may have deleted a part by hand. */
  async #dismantle(name: string, undo: Undo[]): Promise<void> {
    for (const step of undo.toReversed()) await Promise.allSettled([step()]);

    this.#clusters.delete(name);
  }
}
