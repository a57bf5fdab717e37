// EKS clusters behind an Application Load Balancer, in the AWS stand-in.

import { DeleteTargetGroupCommand, DeregisterTargetsCommand } from '@aws-sdk/client-elastic-load-balancing-v2';
import { VERSION_LABEL } from '../api/labels.ts';
import type { ApiServer } from '../clients/local/kubernetes.ts';
import { packageFile } from '../clients/local/locations.ts';
import { LOOPBACK } from '../clients/local/loopback.ts';
import { startMoto } from '../clients/local/moto.ts';
import { startAwsStandIn, type AwsStandIn } from './aws/stand-in.ts';
import { startBalancer } from './balancer/balancer.ts';
import { startEksCluster } from './eks-cluster.ts';
import { DELIVERY_EXAMPLE, EXAMPLE_ROLE } from './examples.ts';
import type { Ground, NewCluster, Platform, World } from './world.ts';

/** The account that AWS's own documentation uses. */
const ACCOUNT = '111122223333';

/** The one that examples/route53-canary names. */
const ZONE = { name: 'example.com', id: 'Z0123456789ABCDEFGHIJ' };

const DELIVERY_RIGHTS = `examples/${DELIVERY_EXAMPLE}/workload-cluster/rbac.yaml`;

export const albWorld: World = {
  example: 'alb-canary',
  words: { clusters: 'EKS clusters', backends: 'AWSTargetGroups', balancer: 'load balancer' },
  real: [],
  emulated: ["AWS's APIs (moto) and the load balancer (Traefik)."],
  start,
};

async function start(ground: Ground): Promise<Platform> {
  const { supervisor } = ground;

  const aws = await startAwsStandIn(supervisor, await startMoto(supervisor), ACCOUNT);
  const { listenerArn } = await aws.createListener({ name: 'web' });
  aws.dns.createZone(ZONE.name, ZONE.id);

  const settings = Object.entries(aws.env).map(([name, value]) => `${name}=${value}`);

  return {
    balancerUrl: await startBalancer(supervisor, aws, listenerArn),
    exampleValues: [{ kind: 'Cell', path: '/spec/ingress/awsApplicationLoadBalancer/listenerARN', value: listenerArn }],
    awsEnv: aws.env,
    details: [['AWS stand-in', settings.join(' ')]],
    createCluster: (cluster) => createCluster(ground, aws, cluster),
  };
}

async function createCluster(
  { supervisor, etcdUrl }: Ground,
  aws: AwsStandIn,
  { name, version, backend, onDelete }: NewCluster,
): Promise<ApiServer> {
  const arn = await aws.createTargetGroup({ targets: [{ Id: LOOPBACK, Port: backend.port }] });
  aws.setHealth(arn, 'initial');
  onDelete(() => releaseTargetGroup(aws, arn));

  const cluster = await startEksCluster(supervisor, { name, etcdUrl, aws });
  onDelete(() => cluster.stop());
  await Promise.all([
    cluster.bind({ name: 'web', arn, labels: EXAMPLE_ROLE }),
    cluster.kubectl(['create', '--validate=false', '--filename', packageFile(DELIVERY_RIGHTS)]),
  ]);

  const tags = { ...EXAMPLE_ROLE, [VERSION_LABEL]: version };
  const { vpcId } = await aws.network();
  await aws.createCluster({ name, tags, vpcId, endpoint: cluster.url, ca: cluster.ca });
  onDelete(() => aws.deleteCluster(name));

  return cluster;
}

/** AWS refuses to delete a group that a rule still names, which then stays behind, empty. */
async function releaseTargetGroup(aws: AwsStandIn, arn: string): Promise<void> {
  await aws.elb.send(new DeregisterTargetsCommand({ TargetGroupArn: arn, Targets: [{ Id: LOOPBACK }] }));
  await aws.elb.send(new DeleteTargetGroupCommand({ TargetGroupArn: arn }));
}
