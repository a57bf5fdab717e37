// Runs the families of checks against one management cluster: all at once, each check under a deadline.

import { setMaxListeners } from 'node:events';
import { namespaceKind } from '../../api/namespace.ts';
import { sleep } from '../../base/clock.ts';
import { messageOf } from '../../base/errors.ts';
import { Aws } from '../../clients/aws/aws.ts';
import { KubeClient } from '../../clients/kube/client.ts';
import { KubeError } from '../../clients/kube/errors.ts';
import { Reviews } from '../../clients/kube/reviews.ts';
import { formatDuration } from '../../lang/duration.ts';
import { findOkrads, soleOkrad } from './deployments.ts';
import { settled, type DoctorOptions, type Family, type Probe, type Visit } from './family.ts';
import { ScopedReader } from './objects.ts';
import { fail, hindered, pass, unknown, type Verdict } from './verdict.ts';

export type Finding = { family: string; subject: string } & Verdict;

export interface FamilyReport {
  family: string;
  /** Empty when there is nothing of its kind to check. */
  findings: Finding[];
}

const CONNECTION = 'connection';

/** The connection first, and then each family in the order given. Without a connection no family is run. */
export async function* examine(families: Family[], options: DoctorOptions): AsyncGenerator<FamilyReport> {
  const { connection, namespace, timeoutMs, clock } = options;
  const requestTimeoutMs = timeoutMs / 2;

  const cluster = new KubeClient(connection, { timeoutMs: requestTimeoutMs });
  const reviews = new Reviews(connection, requestTimeoutMs);
  let aws: Aws | undefined;

  try {
    const { verdict, username } = await within(
      options,
      () => signIn(reviews),
      (verdict) => ({ verdict }),
    );
    const subject = new URL(connection.server).origin;

    const absence = verdict.status === 'pass' ? await missingNamespace(cluster, namespace) : [];

    yield { family: CONNECTION, findings: [{ family: CONNECTION, subject, ...verdict }, ...absence] };
    if (verdict.status !== 'pass') return;

    const okrads = findOkrads(cluster, namespace);
    const okrad = await soleOkrad(okrads);
    aws = new Aws({ clock, namespaces: options.awsNamespaces ?? okrad?.awsNamespaces });

    const objects = new ScopedReader(cluster, namespace);
    const visit = { ...options, objects, cluster, reviews, username, aws, okrads, requestTimeoutMs };

    for (const report of families.map((family) => examineFamily(family, visit))) yield await report;
  } finally {
    aws?.close();
    await Promise.all([cluster.close(), reviews.close()]);
  }
}

async function signIn(reviews: Reviews): Promise<{ verdict: Verdict; username?: string | undefined }> {
  try {
    const username = await reviews.username();
    return { verdict: pass(username === undefined ? 'signed in' : `signed in as ${username}`), username };
  } catch (error) {
    const isRejected = error instanceof KubeError && (error.status === 401 || error.status === 403);
    const remedy = isRejected
      ? "renew the credentials of your kubeconfig's user"
      : 'check the server in your kubeconfig and your network, or choose another cluster with --context';

    return { verdict: fail(messageOf(error), remedy) };
  }
}

/** A list in a misspelt namespace is merely empty. Many people may not read namespaces, and that is no finding. */
async function missingNamespace(cluster: KubeClient, name: string | undefined): Promise<Finding[]> {
  if (name === undefined) return [];

  const exists = await cluster.get(namespaceKind, { name }).then(Boolean, () => true);
  const verdict = fail('it does not exist', "correct -n or your context's namespace, or use -A");

  return exists ? [] : [{ family: CONNECTION, subject: `namespace ${name}`, ...verdict }];
}

async function examineFamily(family: Family, visit: Visit): Promise<FamilyReport> {
  const probes = await within(
    visit,
    () => family.plan(visit),
    (verdict) => [settled(family.name, verdict)],
  );

  const findingOf = async (probe: Probe): Promise<Finding> => {
    const verdict = await within(
      visit,
      (signal) => probe.run(signal),
      (instead) => instead,
    );
    return { family: family.name, subject: probe.subject, ...verdict };
  };

  // One listing that fails may hinder several parts of a family.
  const findings = await Promise.all(probes.map(findingOf));
  const distinct = new Map(findings.map((finding) => [JSON.stringify(finding), finding]));

  return { family: family.name, findings: [...distinct.values()] };
}

/** Never rejects, and never outlasts the deadline. */
async function within<T>(
  { clock, timeoutMs }: DoctorOptions,
  work: (signal: AbortSignal) => Promise<T>,
  instead: (verdict: Verdict) => NoInfer<T>,
): Promise<T> {
  const over = new AbortController();
  setMaxListeners(0, over.signal);

  const late = unknown(
    `no answer within ${formatDuration(timeoutMs)}`,
    'see that this machine can reach it, or raise --timeout',
  );

  try {
    return await Promise.race([work(over.signal), sleep(clock, timeoutMs, over.signal).then(() => instead(late))]);
  } catch (error) {
    return instead(hindered(error));
  } finally {
    over.abort();
  }
}
