// The clusters generator: the clusters that are registered, with nothing that signs in to them.

import type { ClustersGenerator } from '../../../api/application-set-generators.ts';
import { secretText } from '../../../api/core.ts';
import { matchesSelector, type LabelSelector } from '../../../api/selector.ts';
import { accept } from '../../../base/result.ts';
import type { NamedCluster } from '../../../domain/application/destination.ts';
import { normalize } from '../../../lang/template/functions/names.ts';
import type { Parameters } from './generator.ts';
import type { LocalGenerator } from './local.ts';
import { shaped } from './parameters.ts';

/** kubectl, kapp and Rancher keep a copy of the whole Secret in these. */
const COPIES = [
  'kubectl.kubernetes.io/last-applied-configuration',
  'kapp.k14s.io/original',
  'objectset.rio.cattle.io/applied',
];

export const generateClusters: LocalGenerator<ClustersGenerator> = ({ selector = {} }, { clusters, goTemplate }) => {
  // With no Secret, the local cluster has no labels to be asked about.
  const chosen = clusters.filter(({ secret }) =>
    secret ? matchesSelector(selector, secret.metadata.labels) : isEmptySelector(selector),
  );

  // Each project may have a Secret of its own for one cluster.
  const distinct = [...new Map(chosen.map((cluster) => [`${cluster.name} ${cluster.server}`, cluster]))];
  distinct.sort(([left], [right]) => (left < right ? -1 : 1));

  return Promise.resolve(accept(distinct.map(([, cluster]) => shaped(parametersOf(cluster), goTemplate))));
};

export function isEmptySelector({ matchLabels = {}, matchExpressions = [] }: LabelSelector): boolean {
  return Object.keys(matchLabels).length + matchExpressions.length === 0;
}

/** The server is spelled as its Secret spells it, which is what Argo CD's Applications already say. */
export function addressOf({ name, server, secret }: NamedCluster): { name: string; server: string } {
  const written = (secret && secretText(secret, 'server')?.trim()) ?? server;
  const withoutUser = (url: string): string => url.replace(/\/\/[^/]*@/, '//');

  return { name: withoutUser(name), server: withoutUser(written) };
}

function parametersOf(cluster: NamedCluster): Parameters {
  const { labels = {}, annotations = {} } = cluster.secret?.metadata ?? {};
  const address = addressOf(cluster);

  return {
    ...address,
    nameNormalized: normalize(address.name),
    project: cluster.project ?? '',
    metadata: {
      labels,
      annotations: Object.fromEntries(Object.entries(annotations).filter(([key]) => !COPIES.includes(key))),
    },
  };
}
