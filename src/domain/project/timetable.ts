// What the windows that apply to one Application say together: whether it may sync, and if not, when.

import { timestamp } from '../../api/object.ts';
import { isActive, type Window } from './window.ts';

export interface SyncAttempt {
  manual: boolean;
  /** For a sync in progress. */
  startedAt: number | undefined;
  now: number;
}

interface Opening {
  /** It is the answer for the times from `since` and before `until`. */
  since: number;
  until: number;
  at: number | undefined;
}

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

/** Windows can overlap for ever. A week of overlapping hours is still seen through. */
const MAX_STEPS = 200;
const CACHE_SIZE = 512;

const openings = new Map<string, Opening>();

/** Completes the sentence "AppProject x …". */
export function timetableObjection(windows: Window[], { manual, startedAt, now }: SyncAttempt): string | undefined {
  const obstacles = obstaclesAt(windows, manual, now);
  const [first] = obstacles;
  if (!first) return undefined;

  const mayOverrun = obstacles.every(({ spec }) => spec.syncOverrun);
  if (mayOverrun && startedAt !== undefined && obstaclesAt(windows, manual, startedAt).length === 0) return undefined;

  const titles = obstacles.map(({ title }) => `its ${title}`).join(' or ');
  const cause = first.spec.kind === 'deny' ? `allows no sync during ${titles}` : `allows syncs only during ${titles}`;

  const opening = nextOpening(windows, manual, now);
  const wait = opening === undefined ? 'no opening is in sight' : `syncs may start again at ${timestamp(opening)}`;
  const remedy = obstacles.every(({ spec }) => spec.manualSync)
    ? 'a manual sync is allowed now'
    : 'to sync sooner, set manualSync on the window and sync by hand';

  return `${cause}; ${wait}; ${remedy}`;
}

/** The deny windows in force, or else all the allow windows when none is. */
function obstaclesAt(windows: Window[], manual: boolean, time: number): Window[] {
  const denying = windows.filter((window) => window.spec.kind === 'deny' && isActive(window, time));
  const allowing = windows.filter(({ spec }) => spec.kind === 'allow');

  const missed = allowing.some((window) => isActive(window, time)) ? [] : allowing;
  const obstacles = denying.length > 0 ? denying : missed;

  return manual && obstacles.every(({ spec }) => spec.manualSync) ? [] : obstacles;
}

function nextOpening(windows: Window[], manual: boolean, now: number): number | undefined {
  const key = JSON.stringify([manual, windows.map(({ title, spec }) => [title, spec.manualSync])]);
  const known = openings.get(key);
  if (known && known.since <= now && now < known.until) return known.at;

  const at = search(windows, manual, now);
  if (openings.size >= CACHE_SIZE) openings.clear();
  openings.set(key, { since: now, until: at ?? now + HOUR_MS, at });

  return at;
}

function search(windows: Window[], manual: boolean, now: number): number | undefined {
  let time = now;

  for (let step = 0; step < MAX_STEPS && Number.isFinite(time); step += 1) {
    const obstacles = obstaclesAt(windows, manual, time);
    if (obstacles.length === 0) return time;

    time = nextChance(obstacles, windows, manual, time);
  }

  return undefined;
}

function nextChance(obstacles: Window[], windows: Window[], manual: boolean, time: number): number {
  const isWaived = ({ spec }: Window): boolean => manual && spec.manualSync === true;

  const denying = obstacles.filter((window) => window.spec.kind === 'deny' && !isWaived(window));
  if (denying.length > 0) return Math.max(...denying.map((window) => lastsUntil(window, time)));

  // As in Argo CD, a deny window that lets manual syncs through does so even outside the allow windows.
  const admitting = windows.filter((window) => window.spec.kind === 'allow' || isWaived(window));
  return Math.min(...admitting.map(({ nextStart }) => nextStart(time)));
}

/** The end of a recent start of a window that is in force. A schedule such as `* 22 * * *` starts every minute. */
function lastsUntil({ nextStart, durationMs }: Window, time: number): number {
  for (let back = MINUTE_MS; back < durationMs; back *= 4) {
    const start = nextStart(time - back);
    if (start <= time) return start + durationMs;
  }

  return nextStart(time - durationMs) + durationMs;
}
