// Finds EKS clusters by their tags.

import { clusterIdOf, readClusterSecret } from '../../../api/cluster-secret.ts';
import type { ClusterGeneratorSpec } from '../../../api/cluster-set.ts';
import { matchesSelector } from '../../../api/selector.ts';
import { messageOf } from '../../../base/errors.ts';
import { accept, refuse, type Result } from '../../../base/result.ts';
import type { Aws, AwsSession } from '../../../clients/aws/aws.ts';
import { callerArn } from '../../../clients/aws/caller.ts';
import { describeCluster, listClusterNames, type EksCluster } from '../../../clients/aws/eks.ts';
import { AwsFailure } from '../../../clients/aws/failure.ts';
import type { CallOptions } from '../../../clients/aws/service.ts';
import { parseArn, type Arn } from '../../../domain/arn.ts';
import { needsPerson, waiting, type Notice } from '../notices.ts';
import { Polled } from '../polled.ts';
import type { ClusterGenerator, Search } from './generator.ts';
import { gapOnly, NOTHING, versionIn, type ClusterAccess, type FoundCluster, type Inventory } from './inventory.ts';

type EksSpec = NonNullable<ClusterGeneratorSpec['awseks']>;

const USABLE_STATES = ['ACTIVE', 'UPDATING'];

const CLUSTER_ARN = /^arn:[^:]+:eks:[^/]+\/(.+)$/;

export function eksGenerator(aws: Aws, syncPeriodMs: number): ClusterGenerator {
  const answers = new Polled<Inventory>(syncPeriodMs);

  async function poll(spec: EksSpec, search: Search, name?: string): Promise<Inventory> {
    const question = [search.set.uid, search.path, spec, name];
    const { value, staleAt } = await answers.read(question, search.clock, () => ask(aws, spec, search, name));

    return { ...value, staleAt };
  }

  return {
    field: 'awseks',
    watches: [],
    find: ({ awseks = {} }, search) => poll(awseks, search),

    async lookUp({ awseks = {} }, id, search) {
      const name = CLUSTER_ARN.exec(id)?.[1];
      if (name === undefined) return NOTHING;

      // This generator's region or account may have another cluster of that name.
      const answer = await poll(awseks, search, name);
      return { ...answer, clusters: answer.clusters.filter((cluster) => cluster.id === id) };
    },

    async trace(secret, search) {
      const id = clusterIdOf(secret);
      const [name, arn, entry] = [CLUSTER_ARN.exec(id)?.[1], parseArn(id), readClusterSecret(secret)];
      if (name === undefined || !arn.ok || !entry.ok) return undefined;

      const roleARN = entry.value.config.awsAuthConfig?.roleARN;
      const { value, staleAt } = await answers.read([search.set.uid, id, roleARN], search.clock, () =>
        askWhereItWas(aws, { ...arn.value, name, roleARN }, search),
      );

      return { ...value, staleAt };
    },
  };
}

/** Only the cluster's own account can say that it is gone, and okrad's identity may have changed since it was found. */
async function askWhereItWas(
  aws: Aws,
  { region, account, name, roleARN }: Arn & { name: string; roleARN: string | undefined },
  { set, path, signal }: Search,
): Promise<Inventory> {
  const session = aws.session(set.namespace, { region, roleArn: roleARN });
  if (!session.ok) return gapOnly(needsPerson('AWSRefused', `${path}: ${session.problem}`));

  const options = { urgency: 'background', signal } as const;

  try {
    const cluster = await describeCluster(session.value, name, options);
    const answerer = parseArn(cluster?.arn ?? (await callerArn(session.value, options)));

    if (!answerer.ok || answerer.value.account !== account) {
      const problem = `okrad no longer acts in its account ${account}, and so cannot tell whether it exists`;
      return gapOnly(needsPerson('AWSRefused', `${path}: ${problem}`));
    }

    return { clusters: cluster ? [toFound(cluster, { roleARN })] : [], gaps: [] };
  } catch (error) {
    return gapOnly(gapFrom(path, error));
  }
}

/** For the cluster called `only`, or else for all. */
async function ask(aws: Aws, spec: EksSpec, { set, path, signal }: Search, only?: string): Promise<Inventory> {
  const matchTags = tagsToMatch(spec, path);
  if (!matchTags.ok) return gapOnly(needsPerson('InvalidSpec', matchTags.problem));

  const session = aws.session(set.namespace, { region: spec.region, roleArn: spec.roleARN });
  if (!session.ok) return gapOnly(needsPerson('AWSRefused', `${path}: ${session.problem}`));

  const options = { urgency: 'background', signal } as const;

  let names: string[];
  try {
    names = only === undefined ? await listClusterNames(session.value, options) : [only];
  } catch (error) {
    return gapOnly(gapFrom(path, error));
  }

  const { clusters, gaps } = await describeAll(session.value, names.sort(), options);
  const selected = clusters.filter(({ tags }) => matchesSelector({ matchLabels: matchTags.value }, tags));

  return { clusters: selected.map((cluster) => toFound(cluster, spec)), gaps };
}

/** Only DescribeCluster gives tags. The account's budget paces these calls. */
async function describeAll(
  session: AwsSession,
  names: string[],
  options: CallOptions,
): Promise<{ clusters: EksCluster[]; gaps: Notice[] }> {
  const answers = await Promise.allSettled(names.map((name) => describeCluster(session, name, options)));

  return {
    clusters: answers.flatMap((answer) => (answer.status === 'fulfilled' && answer.value ? [answer.value] : [])),
    gaps: answers.flatMap((answer, index) =>
      answer.status === 'rejected' ? [gapFrom(`cluster ${names[index] ?? ''}`, answer.reason)] : [],
    ),
  };
}

function tagsToMatch({ selector, clusterSelector }: EksSpec, path: string): Result<Record<string, string>> {
  const given = [selector?.matchTags ?? {}, clusterSelector?.matchTags ?? {}];
  const [tags, second] = given.filter((candidate) => Object.keys(candidate).length > 0);

  if (!tags) return refuse(`${path}.selector.matchTags names no tag, which would import the whole account; add one`);
  if (second) return refuse(`${path} has both selector and clusterSelector, which mean the same; keep one`);

  return accept(tags);
}

export function toFound(cluster: EksCluster, { versionTag, roleARN }: EksSpec): FoundCluster {
  const { arn, name, tags } = cluster;
  return { id: arn, name, tags, version: versionIn(tags, versionTag), access: accessTo(cluster, roleARN) };
}

function accessTo({ name, status, endpoint, caData }: EksCluster, roleARN?: string): ClusterAccess {
  if (!USABLE_STATES.includes(status)) return { state: 'waiting', problem: `is ${status} in EKS` };
  if (!endpoint || !caData) return { state: 'waiting', problem: 'has no endpoint or certificate authority in EKS yet' };

  const config = { awsAuthConfig: { clusterName: name, roleARN }, tlsClientConfig: { insecure: false, caData } };
  return { state: 'usable', address: { server: endpoint, config } };
}

function gapFrom(about: string, error: unknown): Notice {
  const message = `${about}: ${messageOf(error)}; no Secret is deleted meanwhile`;
  const lasting = error instanceof AwsFailure && !error.passing;

  return lasting ? needsPerson('AWSRefused', message) : waiting('AWSUnavailable', message);
}
