// Reads the logs of an Application's pods.

import { describeResource, type Resource } from '../../api/resource.ts';
import { podKind } from '../../api/workloads.ts';
import { objectPath } from '../../clients/kube/paths.ts';
import type { Inspection } from '../../controllers/delivery/inspect.ts';
import { valueAt } from '../manifests/manifest.ts';
import { matchesPattern, type ResourcePattern } from './selection.ts';
import { flattened, resourceTree } from './tree.ts';

export interface LogQuery {
  container?: string | undefined;
  follow?: boolean | undefined;
  previous?: boolean | undefined;
  /** For each pod. */
  tail?: number | undefined;
  sinceSeconds?: number | undefined;
  untilTime?: number | undefined;
  /** Text that a line must have, or after `!` must not. */
  filter?: string | undefined;
  matchCase?: boolean | undefined;
}

export interface LogReader {
  onLine(pod: string, line: string): void;
  /** One pod's failure does not stop the others. */
  onFailure(problem: string): void;
}

const MAX_FOLLOWED = 50;
const READ_TIMEOUT_MS = 600_000;

/** A longer line is passed on in pieces. */
const LONGEST_LINE = 1024 * 1024;

/** Those that match, or belong to a resource that does. */
export async function podsOf(inspection: Inspection, pattern: ResourcePattern): Promise<Resource[]> {
  const matching = flattened(await resourceTree(inspection)).filter(({ ref }) => matchesPattern(ref, pattern));
  const pods = flattened(matching).filter(({ ref }) => matchesPattern(ref, { group: '', kind: 'Pod' }));

  if (pods.length === 0) throw new Error('it has no such pod; `okractl app resources --output tree` shows what it has');
  return [...new Set(pods.map(({ live }) => live))];
}

/** Pod after pod, or all at once to follow them. */
export async function readLogs(
  inspection: Inspection,
  pods: Resource[],
  query: LogQuery,
  reader: LogReader,
): Promise<void> {
  const read = (pod: Resource): Promise<void> =>
    readLog(inspection, pod, query, (line) => reader.onLine(pod.metadata.name, line)).catch((error: unknown) =>
      reader.onFailure(inspection.problemOf(error)),
    );

  if (!query.follow) {
    for (const pod of pods) await read(pod);
    return;
  }

  if (pods.length > MAX_FOLLOWED) {
    throw new Error(`it has ${pods.length} pods, and at most ${MAX_FOLLOWED} can be followed; choose by kind or name`);
  }

  await Promise.all(pods.map(read));
}

async function readLog(
  inspection: Inspection,
  pod: Resource,
  query: LogQuery,
  onLine: (line: string) => void,
): Promise<void> {
  const { follow, previous, tail, sinceSeconds, untilTime = Infinity, container = defaultContainer(pod) } = query;
  const parameter = (value: number | boolean | undefined): string | undefined => (value ? String(value) : undefined);

  const tooLate = new AbortController();
  const take = (stamped: string): void => {
    const [stamp = ''] = /^\d{4}-\d\d-\d\dT\S+ /.exec(stamped) ?? [];
    if (Date.parse(stamp.trim()) > untilTime) tooLate.abort();

    const line = stamped.slice(stamp.length).replace(/\r$/, '');
    if (!tooLate.signal.aborted && passes(line, query)) onLine(line);
  };

  const request = {
    action: `read the log of ${describeResource({ kind: pod.kind, ...pod.metadata })}`,
    path: `${objectPath(podKind, pod.metadata)}/log`,
    query: {
      container,
      timestamps: 'true',
      follow: parameter(follow),
      previous: parameter(previous),
      tailLines: parameter(tail),
      sinceSeconds: parameter(sinceSeconds),
    },
    timeoutMs: follow ? Infinity : READ_TIMEOUT_MS,
    signal: tooLate.signal,
  };

  let unfinished = '';
  try {
    await inspection.client.stream(request, (text) => {
      const lines = (unfinished + text).split('\n');
      unfinished = (lines.at(-1)?.length ?? 0) > LONGEST_LINE ? '' : (lines.pop() ?? '');
      lines.forEach(take);
    });
  } catch (error) {
    if (!tooLate.signal.aborted) throw error;
  } finally {
    if (unfinished !== '') take(unfinished);
  }
}

function defaultContainer(pod: Resource): string | undefined {
  const first = valueAt(pod, ['spec', 'containers', 0, 'name']);
  const named = pod.metadata.annotations?.['kubectl.kubernetes.io/default-container'];

  return named ?? (typeof first === 'string' ? first : undefined);
}

function passes(line: string, { filter = '', matchCase }: LogQuery): boolean {
  const isInverse = filter.startsWith('!');
  const wanted = isInverse ? filter.slice(1) : filter;

  return (matchCase ? line.includes(wanted) : line.toLowerCase().includes(wanted.toLowerCase())) !== isInverse;
}
