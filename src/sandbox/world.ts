// What differs between one sandbox and another: where clusters come from, and what carries the traffic.

import type { KubeClient } from '../clients/kube/client.ts';
import type { ClusterAdmin } from '../clients/local/admin.ts';
import type { ApiServer } from '../clients/local/kubernetes.ts';
import type { LocalServer } from '../clients/local/loopback.ts';
import type { Supervisor } from '../clients/local/supervisor.ts';
import type { ExampleValue } from './examples.ts';

export interface World {
  /** The folder of examples/ that it runs. */
  example: string;
  words: { clusters: string; backends: string; balancer: string };
  /** For the demo's introduction: what is real and what is emulated, beyond what all worlds have. */
  real: string[];
  emulated: string[];
  start(ground: Ground): Promise<Platform>;
}

/** What every world builds on. */
export interface Ground {
  supervisor: Supervisor;
  etcdUrl: string;
  /** Still starting, so that a world's own servers need not wait for it. */
  management: Promise<Management>;
}

/** An administrator's access to the management cluster. */
export interface Management {
  admin: ClusterAdmin;
  client: KubeClient;
}

/** A world that is running. */
export interface Platform {
  balancerUrl: string;
  /** What a user would fill in before applying the example. */
  exampleValues: ExampleValue[];
  /** okrad's AWS settings. */
  awsEnv: Record<string, string>;
  /** More rows for `okra sandbox status`. */
  details: [label: string, value: string][];
  /** Does what a platform team's tools would. The cluster is left empty. */
  createCluster(cluster: NewCluster): Promise<ApiServer>;
}

export interface NewCluster {
  name: string;
  version: string;
  /** The server that answers for its Pods. */
  backend: LocalServer;
  /** Adds a step to taking the cluster apart. The newest step runs first. */
  onDelete: (step: () => unknown) => void;
}
