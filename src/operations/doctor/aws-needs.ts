// The AWS permissions that each kind of object needs, and a harmless call that tries each of the reads.

import { standbyGroups, wantedGroups, type AlbConfig } from '../../api/alb-config.ts';
import type { AwsBinding } from '../../api/aws-binding.ts';
import type { ClusterSet } from '../../api/cluster-set.ts';
import type { NlbConfig } from '../../api/nlb-config.ts';
import type { Route53Config } from '../../api/route53-config.ts';
import { listRules } from '../../clients/aws/alb-rules.ts';
import type { AwsSession, AwsTarget } from '../../clients/aws/aws.ts';
import { describeCluster, listClusterNames } from '../../clients/aws/eks.ts';
import { readTags } from '../../clients/aws/elb-tags.ts';
import { findTargetGroup, listTargets } from '../../clients/aws/elb-targets.ts';
import { listListeners } from '../../clients/aws/nlb-listeners.ts';
import { isInSync, listRecords, readZoneName } from '../../clients/aws/route53.ts';
import type { CallOptions } from '../../clients/aws/service.ts';
import { createdGroupName } from '../../controllers/discovery/bindings/settings.ts';
import { parseListenerArn, type ListenerAddress } from '../../controllers/traffic/elb/address.ts';
import { parseAddress } from '../../controllers/traffic/route53/address.ts';
import { parseArn } from '../../domain/arn.ts';

/** AWS checks permission before existence, so a call about something that is not there still tries the permission. */
export type Trial = (session: AwsSession, options: CallOptions) => Promise<unknown>;

export interface AwsNeeds {
  target: AwsTarget;
  /** Where the reads are granted. Objects with equal places share one trial of each. */
  place: string;
  /** By IAM action. */
  reads: Record<string, Trial>;
  writes?: { actions: string[]; resources: string[] };
}

const ELB = 'elasticloadbalancing';
const STAND_IN_NAME = 'okra-doctor';
const OWN_REGION = 'your default region';

export function albNeeds({ spec, status }: AlbConfig): AwsNeeds[] {
  const address = parseListenerArn(spec?.listenerARN, 'app');
  if (!address.ok) return [];

  const { arn } = address.value;
  const deletes = spec?.deletionPolicy === 'Delete' || standbyGroups(spec).length > 0;
  const actions = ['AddTags', 'CreateRule', 'ModifyRule', 'SetRulePriorities', ...(deletes ? ['DeleteRule'] : [])];
  const rule = status?.lastRule?.arn ?? `${arn.replace(':listener/', ':listener-rule/')}/*`;

  return [{ ...listenerNeeds(address.value, spec), writes: elbWrites(actions, [arn, rule]) }];
}

export function nlbNeeds({ spec }: NlbConfig): AwsNeeds[] {
  const address = parseListenerArn(spec?.listenerARN, 'net');
  if (!address.ok) return [];

  const { arn, balancerArn } = address.value;
  const { reads, ...common } = listenerNeeds(address.value, spec);
  const listeners: Trial = (session, options) => listListeners(session, balancerArn, options);

  return [
    {
      ...common,
      reads: { [`${ELB}:DescribeListeners`]: listeners, ...reads },
      writes: elbWrites(['AddTags', 'ModifyListener'], [arn]),
    },
  ];
}

function listenerNeeds(address: ListenerAddress, spec: Parameters<typeof wantedGroups>[0]): AwsNeeds {
  const { arn, partition, region, account } = address;
  const standIn = `arn:${partition}:${ELB}:${region}:${account}:targetgroup/${STAND_IN_NAME}/0000000000000000`;

  return {
    target: { region, account },
    place: `${region} of ${account}`,
    reads: {
      [`${ELB}:DescribeRules`]: (session, options) => listRules(session, arn, options),
      [`${ELB}:DescribeTags`]: (session, options) => readTags(session, [arn], options),
      ...groupReads(wantedGroups(spec)[0]?.arn ?? standIn),
    },
  };
}

function groupReads(arn: string): AwsNeeds['reads'] {
  return {
    [`${ELB}:DescribeTargetGroups`]: (session, options) => findTargetGroup(session, { arn }, options),
    [`${ELB}:DescribeTargetHealth`]: (session, options) => listTargets(session, arn, options),
  };
}

function elbWrites(actions: string[], resources: string[]): NonNullable<AwsNeeds['writes']> {
  return { actions: actions.map((action) => `${ELB}:${action}`), resources };
}

export function route53Needs(config: Route53Config): AwsNeeds[] {
  const address = parseAddress(config);
  if (!address.ok) return [];

  const { zoneId } = address.value;
  const change = config.status?.lastRecords?.changeID ?? 'C0000000000000';

  return [
    {
      target: { globalService: 'route53' },
      place: `zone ${zoneId}`,
      reads: {
        'route53:GetHostedZone': (session, options) => readZoneName(session, zoneId, options),
        'route53:ListResourceRecordSets': (session, options) => listRecords(session, address.value, options),
        'route53:GetChange': (session, options) => isInSync(session, change, options),
      },
      writes: { actions: ['route53:ChangeResourceRecordSets'], resources: [`arn:aws:route53:::hostedzone/${zoneId}`] },
    },
  ];
}

export function clusterSetNeeds({ spec }: ClusterSet): AwsNeeds[] {
  const generators = (spec?.generators ?? []).flatMap(({ awseks }) => awseks ?? []);

  return generators.map(({ region, roleARN }) => ({
    target: { region, roleArn: roleARN },
    place: `${region ?? OWN_REGION}${roleARN ? ` as ${roleARN}` : ''}`,
    reads: { 'eks:ListClusters': listClusterNames, 'eks:DescribeCluster': describeEveryCluster },
  }));
}

/** Only this call shows a cluster's tags, so a ClusterSet needs it even for those that it does not select. */
async function describeEveryCluster(session: AwsSession, options: CallOptions): Promise<void> {
  const names = await listClusterNames(session, options);
  const tried = names.length > 0 ? names : [STAND_IN_NAME];

  await Promise.all(tried.map((name) => describeCluster(session, name, options)));
}

export function bindingNeeds(binding: AwsBinding): AwsNeeds[] {
  const { targetGroupARN: given, targetGroup } = binding.spec ?? {};
  const creating = given ? [] : ['CreateTargetGroup', 'AddTags', 'ModifyTargetGroup', 'DeleteTargetGroup'];
  const actions = ['RegisterTargets', 'DeregisterTargets', ...creating];

  const arn = given ?? binding.status?.targetGroupARN;
  if (arn === undefined) {
    const name = createdGroupName(binding);

    return [
      {
        target: { region: targetGroup?.region },
        place: targetGroup?.region ?? OWN_REGION,
        reads: { [`${ELB}:DescribeTargetGroups`]: (session, options) => findTargetGroup(session, { name }, options) },
        writes: elbWrites(actions, [`arn:aws:${ELB}:*:*:targetgroup/${name}/*`]),
      },
    ];
  }

  const group = parseArn(arn);
  if (!group.ok) return [];

  const { region, account } = group.value;
  const tags: Trial = (session, options) => readTags(session, [arn], options);

  return [
    {
      target: { region, account },
      place: `${region} of ${account}`,
      reads: { ...groupReads(arn), ...(!given && { [`${ELB}:DescribeTags`]: tags }) },
      writes: elbWrites(actions, [arn]),
    },
  ];
}
