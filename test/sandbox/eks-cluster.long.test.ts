import { Sha256 } from '@aws-crypto/sha256-js';
import { SignatureV4 } from '@smithy/signature-v4';
import { beforeAll, expect, test } from 'vitest';
import { administer } from '../../src/clients/local/admin.ts';
import { freshAws, freshEksCluster } from '../support/servers.ts';

const BINDINGS = '/apis/elbv2.k8s.aws/v1beta1/targetgroupbindings';

let cluster;

beforeAll(async () => {
  cluster = await freshEksCluster(await freshAws(), { name: 'blue' });
  await cluster.bind({ name: 'web', arn: 'arn:web' });
});

async function requestWithToken(path, { name = 'blue', secretAccessKey = 'testing', ageMinutes = 0 }) {
  const hostname = 'sts.us-east-1.amazonaws.com';
  const credentials = { accessKeyId: 'testing', secretAccessKey };

  const { query } = await new SignatureV4({ service: 'sts', region: 'us-east-1', credentials, sha256: Sha256 }).presign(
    {
      method: 'GET',
      protocol: 'https:',
      hostname,
      path: '/',
      query: { Action: 'GetCallerIdentity', Version: '2011-06-15' },
      headers: { host: hostname, 'x-k8s-aws-id': name },
    },
    { expiresIn: 60, signingDate: new Date(Date.now() - ageMinutes * 60_000) },
  );

  const token = `k8s-aws-v1.${Buffer.from(`https://${hostname}/?${new URLSearchParams(query)}`).toString('base64url')}`;
  return administer({ ...cluster, token }).request('GET', path);
}

test('an EKS token may read bindings, even past its own expiry, and nothing else', async () => {
  const bindings = await requestWithToken(BINDINGS, { ageMinutes: 10 });

  expect(bindings).toMatchObject({ status: 200, body: { items: [{ spec: { targetGroupARN: 'arn:web' } }] } });
  expect((await requestWithToken('/api/v1/secrets', {})).status).toBe(403);
});

test.each([
  ['for another cluster', { name: 'green' }],
  ['signed with the wrong key', { secretAccessKey: 'wrong' }],
  ['older than 15 minutes', { ageMinutes: 16 }],
])('a token %s is turned away', async (_case, token) => {
  expect((await requestWithToken(BINDINGS, token)).status).toBe(401);
});

test('a restarted API server keeps its address, certificate and data', async () => {
  await cluster.stop();
  await expect(cluster.request('GET', BINDINGS)).rejects.toThrow('ECONNREFUSED');

  await cluster.start();
  expect((await cluster.request('GET', BINDINGS)).body.items).toHaveLength(1);
});
