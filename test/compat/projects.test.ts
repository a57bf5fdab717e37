// Argo CD's own verdicts on sources, destinations and sync windows.

import { expect, test } from 'vitest';
import { appOf, clusterOf, opened, tryProject } from '../project/objects.ts';
import { readCases } from '../support/cases.ts';

const { cases } = readCases('projects.json');

const forAll = (window) => ({ ...window, applications: ['*'], andOperator: false });

function maySync(syncWindows, { now, manual = false, operationStartedAt }, app = appOf(), cluster = clusterOf()) {
  const sync = { manual, now: Date.parse(now), startedAt: operationStartedAt && Date.parse(operationStartedAt) };
  return opened({ syncWindows }).windowObjection(app, cluster, sync) === undefined;
}

/** Alone, an allow window is in force when a sync may run, and a deny window when it may not. */
const isActive = (window, now) => maySync([forAll(window)], { now }) === (window.kind === 'allow');

const indexes = (windows, isWanted) => windows.flatMap((window, index) => (isWanted(window) ? [index] : []));

const VERDICTS = {
  source: ({ spec, repoURL }) => opened(spec).sourceObjection(repoURL) === undefined,

  destination: ({ spec, destination: { server = '', name = '', namespace }, projectClusters = [] }) => {
    const isScoped = projectClusters.some((own) => own.server === server || own.name === name);
    const cluster = clusterOf({ server, name, project: isScoped ? 'team' : undefined });

    return opened(spec).destinationObjection(cluster, namespace) === undefined;
  },

  activeWindows: ({ windows, now }) => indexes(windows, (window) => isActive(window, now)),
  inactiveAllows: ({ windows, now }) => indexes(windows, (window) => window.kind === 'allow' && !isActive(window, now)),
  windowActive: ({ window, now }) => isActive(window, now),
  windowValid: ({ window }) => tryProject({ syncWindows: [window] }).ok,
  canSync: (given) => maySync((given.windows ?? []).map(forAll), given),

  windowMatches: ({ window, application: { name, destination } }) => {
    const always = { ...window, kind: 'deny', schedule: '* * * * *', duration: '1h' };
    return !maySync([always], { now: '2025-01-15T12:00:00Z' }, appOf(name, destination), clusterOf(destination));
  },
};

test.each(cases)('$id: $kind', (given) => {
  const verdictOf = VERDICTS[given.kind];
  expect(verdictOf).toBeDefined();

  if (!given.error) return expect(verdictOf(given)).toEqual(given.expected);

  for (const words of given.error.contains ?? ['invalid sync windows']) expect(() => verdictOf(given)).toThrow(words);
});
