// One sync window: when it is in force, and for which Applications.

import type { Application } from '../../api/application.ts';
import type { SyncWindow } from '../../api/project.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { parseDuration } from '../../lang/duration.ts';
import { matchesGlob } from '../../lang/glob.ts';
import type { NamedCluster } from '../application/destination.ts';
import { matchesServer } from './destinations.ts';
import { isTimeZone, readSchedule, type Schedule } from './schedule.ts';

export interface Window {
  spec: SyncWindow;
  /** Such as `deny window "0 22 * * *" for 1h`. */
  title: string;
  nextStart: Schedule;
  durationMs: number;
}

/** A refusal starts with the field. Like Argo CD, it takes an unknown time zone for UTC. */
export function readWindow(spec: SyncWindow): Result<Window> {
  const { kind, schedule = '', duration = '', timeZone = '' } = spec;
  if (kind !== 'allow' && kind !== 'deny') return refuse('kind: must be allow or deny');

  const zone = isTimeZone(timeZone) ? timeZone : 'UTC';
  const nextStart = readSchedule(schedule, zone);
  if (!nextStart.ok) return refuse(`schedule: cannot parse schedule ${JSON.stringify(schedule)}: ${nextStart.problem}`);

  const length = parseDuration(duration);
  if (!length.ok) return refuse(`duration: cannot parse duration: ${length.problem}`);

  const title = `${kind} window "${schedule}"${zone === 'UTC' ? '' : ` in ${zone}`} for ${duration}`;
  return accept({ spec, title, nextStart: nextStart.value, durationMs: length.value });
}

export function isActive({ nextStart, durationMs }: Window, time: number): boolean {
  return nextStart(time - durationMs) <= time;
}

/** A cluster counts by its name and by its URL, whichever of them the Application uses. */
export function appliesTo({ spec }: Window, app: Application, cluster: NamedCluster): boolean {
  const { applications = [], namespaces = [], clusters = [] } = spec;
  const { namespace = '' } = app.spec.destination;

  const tests: [string[], (pattern: string) => boolean][] = [
    [applications, (pattern) => matchesGlob(pattern, app.metadata.name)],
    [namespaces, (pattern) => matchesGlob(pattern, namespace)],
    [clusters, (pattern) => matchesGlob(pattern, cluster.name) || matchesServer(pattern, cluster.server)],
  ];
  const results = tests.filter(([patterns]) => patterns.length > 0).map(([patterns, test]) => patterns.some(test));

  return results.includes(true) && !(spec.andOperator && results.includes(false));
}
