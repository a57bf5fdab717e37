import { expect, test } from 'vitest';
import { REPO, World } from '../../../../test/fleet/promotion-world.ts';
import { limitOf, maxUpdateProblem } from './decide.ts';
import { operationFor } from './goal.ts';
import { memberOf, repositoryOf } from './release.ts';
import { standingOf } from './standing.ts';

const ASKER = { asker: 'test', initiatedBy: {} };

/** Its Application has seen a new commit. */
function scene(engine = 'okra') {
  const world = new World(['dev'], engine);
  const commit = world.push();
  const goal = { ...ASKER, revisions: [commit], triesAgain: true };
  world.poll('dev');

  return {
    world,
    goal,
    commit,
    standing: (memo = { refreshed: true }) => standingOf(world.stored('dev'), goal, memo),
    change: (change) => world.edit('dev', change),
    ask: (operation = operationFor(world.stored('dev'), goal)) =>
      world.edit('dev', (app) => (app.operation = operation)),
  };
}

test('an Application is due, then updating until it is healthy, and then done', () => {
  const { world, standing, ask } = scene();
  expect(standing().state).toBe('Due');

  ask();
  expect(standing().state).toBe('Updating');

  world.finish('dev', { ready: false });
  expect(standing()).toMatchObject({ state: 'Updating', message: 'its health is Progressing' });

  world.finish('dev');
  expect(standing().state).toBe('Done');
});

test('one that is green at an older commit is refreshed first, and is never done on that status', () => {
  const { world, goal } = scene();
  const older = { ...goal, revisions: [world.push()] };

  expect(standingOf(world.stored('dev'), older)).toMatchObject({ state: 'Unsure', refreshAt: 0 });
  expect(standingOf(world.stored('dev'), older, { refreshed: true }).state).toBe('Due');
});

test("under Argo CD, health counts only from a comparison that began after the sync's last second", () => {
  const { world, standing, ask, change } = scene('argo');

  ask();
  while (world.stored('dev').operation) world.operate('dev');
  change(({ status }) => (status.sync.status = 'Synced'));
  expect(standing()).toMatchObject({ state: 'Unsure', refreshAt: world.now + 1000 });

  world.finish('dev');
  expect(standing().state).toBe('Done');
});

test('a failed hook leaves it Synced and Healthy, and that is a failure, which a dry run does not hide', () => {
  const { world, standing, ask, goal } = scene();

  ask();
  world.finish('dev', { hookSucceeds: false });
  expect(world.stored('dev').status).toMatchObject({ sync: { status: 'Synced' }, health: { status: 'Healthy' } });
  expect(standing()).toMatchObject({ state: 'Failed', message: expect.stringContaining('a hook failed') });
  expect(standingOf(world.stored('dev'), { ...goal, asker: 'another' }).state).toBe('Due');
  expect(standingOf(world.stored('dev'), { ...goal, asker: 'another', triesAgain: false }).state).toBe('Failed');

  ask({ sync: { revision: goal.revisions[0], dryRun: true } });
  world.finish('dev');
  expect(standing().state).toBe('Due');
  expect(standingOf(world.stored('dev'), { ...goal, triesAgain: false }).state).toBe('Stuck');
});

test("someone else's sync is awaited, and counts if it was of the same sources", () => {
  const { world, standing, ask, commit, change } = scene();

  ask({ sync: { revision: commit } });
  expect(standing().state).toBe('Updating');

  world.push();
  world.poll('dev');
  world.finish('dev');
  expect(standing().state).toBe('Done');

  change(({ spec }) => (spec.source.path = 'other'));
  expect(standing().state).toBe('Unsure');

  world.compare('dev');
  expect(standing().state).toBe('Due');
});

test('what only a later commit declares is not missed, and hides no other trouble', () => {
  const { world, standing, ask, change } = scene();
  const resource = (name, status) => ({ kind: 'Deployment', name, health: { status } });

  ask();
  world.finish('dev');
  world.push();
  world.poll('dev');

  const withResources = (...resources) => {
    change(({ status }) => {
      Object.assign(status, { resources, health: { status: 'Missing' } });
      status.operationState.syncResult.resources = ['web', 'api'].map((name) => resource(name));
    });
    return standing().state;
  };

  expect(withResources(resource('web', 'Healthy'), resource('new', 'Missing'))).toBe('Done');
  expect(withResources(resource('web', 'Progressing'), resource('new', 'Missing'))).toBe('Updating');
  expect(withResources(resource('web', 'Healthy'), resource('api', 'Missing'))).toBe('Updating');
  expect(withResources({ name: 'web' }, { name: 'new' })).toBe('Updating');
});

test('one that stays OutOfSync after its sync is stuck, also once the branch has moved on', () => {
  const { world, standing, ask, change } = scene();

  ask();
  world.finish('dev');
  change(({ status }) =>
    Object.assign(status, { sync: { ...status.sync, status: 'OutOfSync' }, resources: [{ requiresPruning: true }] }),
  );

  const { disproof, ...stuck } = standing();
  expect(stuck).toMatchObject({ state: 'Stuck', message: expect.stringContaining('need pruning') });

  world.push();
  world.poll('dev');
  expect(standing({ refreshed: true, disproof }).state).toBe('Stuck');
});

test("a sync is pinned, and keeps the Application's options and retries but for `refresh`", () => {
  const { world, goal, commit } = scene();
  const app = world.stored('dev');
  app.spec.syncPolicy = { syncOptions: ['CreateNamespace=true'], retry: { limit: 0, refresh: true } };

  const { sync, retry } = operationFor(app, goal);
  expect(sync).toEqual({ revision: commit, prune: false, syncOptions: ['CreateNamespace=true'] });
  expect(retry).toEqual({ limit: 0 });
});

test.each([
  ['HEAD', 'Due'],
  ['release', 'Due'],
  ['v1.1.0', 'Due'],
  ['v1.0.0', 'Blocked'],
  ['0a0a0a0', 'Blocked'],
  ['0c0c0c0', 'Due'],
])('for the release v1.1.0, one whose targetRevision is %s is %s', (targetRevision, state) => {
  const { world } = scene();
  const app = world.stored('dev');
  for (const { source } of [app.spec, app.status.sync.comparedTo]) source.targetRevision = targetRevision;

  const release = { ...ASKER, repository: REPO, revision: 'v1.1.0', commit: world.push() };
  expect(memberOf(app, release, { refreshed: true }).standing.state).toBe(state);
});

test('of several sources, those of the shared repository get the commit, and a chart keeps its version', () => {
  const { world, commit } = scene();
  const sources = [
    { repoURL: 'https://charts.example.com', chart: 'web' },
    { repoURL: 'https://token@git.example.com/shop', ref: 'values' },
  ];
  const app = {
    ...world.stored('dev'),
    spec: { sources, destination: {} },
    status: { sync: { revisions: ['1.2.3', 'old'] } },
  };

  expect(repositoryOf([app, world.stored('dev')])).toEqual({ ok: true, value: 'https://git.example.com/shop' });

  const { goal } = memberOf(app, { ...ASKER, repository: REPO, revision: 'main', commit }, {});
  expect(operationFor(app, goal).sync.revisions).toEqual(['1.2.3', commit]);
});

test.each([
  [[[{ repoURL: 'a', chart: 'web' }]], 'has no Git source'],
  [[[{ repoURL: 'a' }], [{ repoURL: 'b' }]], 'does not read a'],
  [[[{ repoURL: 'a' }, { repoURL: 'b' }]], 'reads both a and b'],
])('Applications with the sources %j have no one repository', (lists, problem) => {
  const apps = lists.map((sources) => ({ metadata: { name: 'web' }, spec: { sources } }));
  expect(repositoryOf(apps).problem).toContain(problem);
});

test('a percentage is rounded down, to no less than one', () => {
  expect([undefined, 0, 2, '0%', '1%', '39%', '100%'].map((each) => limitOf(each, 10))).toEqual([
    10, 0, 2, 0, 1, 3, 10,
  ]);
  expect([-1, '2', '101%', 'half', ''].map(maxUpdateProblem)).not.toContain(undefined);
});
