// Makes what is delivered to a cluster run: Kubernetes' own controllers turn it into Pods, and those answer requests.

import { jobKind } from '../../api/job.ts';
import type { Kind } from '../../api/kind.ts';
import { controllerOf, type KubeObject } from '../../api/object.ts';
import { steadyClock } from '../../base/clock.ts';
import { KubeClient } from '../../clients/kube/client.ts';
import { Informer } from '../../clients/kube/informer.ts';
import { loadKubeconfig } from '../../clients/kube/kubeconfig.ts';
import { startControllerManager, type ApiServer } from '../../clients/local/kubernetes.ts';
import type { Supervisor } from '../../clients/local/supervisor.ts';
import type { Pods, Release } from '../application.ts';
import { EXAMPLE_WORKLOADS } from '../examples.ts';
import { readyVersions } from './endpoints.ts';
import { cronJobKind, deploymentKind, podKind, serviceKind, type Pod, type Service } from './kinds.ts';
import { runPod } from './kubelet.ts';
import { Witness, type Change, type Evidence } from './witness.ts';

const CONTROLLERS = ['deployment', 'replicaset', 'job', 'cronjob'];

export class Workloads implements Pods {
  readonly #witness: Witness;
  readonly #stopping = new AbortController();
  readonly #undo: (() => Promise<void>)[] = [];
  /** Those of the application's namespace, by name. */
  readonly #pods = new Map<string, Pod>();
  #service: Service | undefined;
  #readyVersions: string[] = [];

  constructor({ name, version }: Release) {
    this.#witness = new Witness(name, version, steadyClock);
  }

  get evidence(): Evidence {
    return this.#witness.evidence;
  }

  get isReady(): boolean {
    return this.#readyVersions.length > 0;
  }

  takeRequest(): string | undefined {
    this.#witness.sawRequest();
    return this.#readyVersions[this.evidence.requests.count % this.#readyVersions.length];
  }

  async start(supervisor: Supervisor, cluster: ApiServer): Promise<void> {
    const client = new KubeClient((await loadKubeconfig({ kubeconfig: cluster.kubeconfig })).connection);
    supervisor.defer(() => this.stop());

    this.#watch(client);
    this.#undo.push(() => client.close());

    const controllers = await startControllerManager(supervisor, cluster, CONTROLLERS);
    this.#undo.push(() => controllers.stop());
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await Promise.all(this.#undo.splice(0).map((step) => step()));
  }

  #watch(client: KubeClient): void {
    const { namespace, name } = EXAMPLE_WORKLOADS;
    const isInHome = ({ metadata }: KubeObject): boolean => metadata.namespace === namespace;
    const isTheApplication = (object: KubeObject): boolean => isInHome(object) && object.metadata.name === name;

    this.#follow(client, podKind, (pod, change) => {
      if (change === 'added' && pod.status.phase === 'Pending') void runPod(client, pod, this.#stopping.signal);
      if (!isInHome(pod)) return;

      if (change === 'deleted') this.#pods.delete(pod.metadata.name);
      else this.#pods.set(pod.metadata.name, pod);
      this.#route();
    });

    this.#follow(client, serviceKind, (service, change) => {
      if (!isTheApplication(service)) return;

      this.#service = change === 'deleted' ? undefined : service;
      this.#route();
    });

    this.#follow(client, deploymentKind, (deployment) => {
      if (isTheApplication(deployment)) this.#witness.sawDeployment(deployment);
    });

    this.#follow(client, cronJobKind, () => this.#witness.sawCronJob());

    this.#follow(client, jobKind, (job, change) => {
      if (controllerOf(job)?.kind === cronJobKind.kind) this.#witness.sawJob(job, change);
    });
  }

  #follow<T extends KubeObject>(client: KubeClient, kind: Kind<T>, see: (object: T, change: Change) => void): void {
    const show = (object: KubeObject | undefined, change: Change): void => {
      const parsed = kind.schema.safeParse(object);
      if (parsed.success) see(parsed.data, change);
    };

    const informer = new Informer(client, kind, {
      onChange(before, after) {
        if (before?.metadata.uid === after?.metadata.uid) {
          show(after, 'changed');
        } else {
          // After a break in the watch, one object may have taken another's name.
          show(before, 'deleted');
          show(after, 'added');
        }
      },
    });

    this.#undo.push(() => informer.stop());
  }

  #route(): void {
    this.#readyVersions = readyVersions(this.#service, [...this.#pods.values()]);
    if (this.isReady) this.#witness.sawReadyPod();
  }
}
