import { expect, test } from 'vitest';
import { World } from '../../../test/handover/simulation.ts';
import { recordOn } from '../../api/handover-record.ts';
import { handoverKind } from '../../api/handover.ts';
import { refusalOf } from './status.ts';

/** `a` has run the work for a while, and `b` has joined since. */
function established() {
  const world = new World().addCluster('a').want(['a']).run().addCluster('b').want(['a']).run();

  expect([world.active(), world.running()]).toEqual([['a'], ['a']]);
  world.writes.length = 0;
  return world;
}

/** `a` has lost the label, and a Job keeps it busy. */
function midway() {
  const world = established();
  world.startJob(world.clusters.a);

  expect(world.want(['b']).run().active()).toEqual([]);
  return world;
}

test('the intent is recorded, the old cluster released, and the new one labelled only when its Job has ended', () => {
  const world = midway();
  expect(world.writes).toEqual(['record web', 'release a']);
  expect(world.report).toMatchObject({ phase: 'Releasing', fields: { active: 'b', releasing: ['a'] } });
  expect(world.report.message).toMatch(
    /Job shop\/report-1 is running.*okractl handover force web --cluster a -n argocd/,
  );

  world.clusters.a.jobs = 0;
  expect(world.run().active()).toEqual(['b']);
  expect(world.report).toMatchObject({ state: 'ready', message: 'cluster b is active' });
  expect(world.secret('a').metadata.annotations).toEqual({});
});

test('the active cluster stays so while it is eligible, wherever in the list', () => {
  expect(established().want(['b', 'a']).run().writes).toEqual([]);
});

test('a Job that starts just after its CronJob was suspended is waited for', () => {
  const world = established().want(['b']).run(2);
  expect(world.running()).toEqual([]);

  world.startJob(world.clusters.a);
  expect([world.run().active(), world.running()]).toEqual([[], ['a']]);
});

test('a cluster whose label was new must stay quiet until delivery has had time to act on that label', () => {
  const world = established().want(['b']);
  while (world.active()[0] !== 'b') {
    world.deliver('a');
    world.run(1, { delivers: false });
  }

  world.want(['a']).run(30, { delivers: false });
  expect([world.active(), world.running()]).toEqual([[], ['b']]);
  expect(world.run().running()).toEqual(['a']);
});

test('a rollback in the middle waits neither for its own Jobs nor for a dead cluster that never got the label', () => {
  const world = midway();
  world.clusters.b.link = 'hangs';

  expect(world.want(['a']).run(7).active()).toEqual(['a']);
});

test('a cluster that was chosen again, and never cleared, is still waited for when the choice moves on', () => {
  const world = midway().want(['a']);
  world.land(world.leaders[0].prepare());

  expect(world.want(['b']).run().active()).toEqual([]);
});

test("a former leader's late label is refused after a rollback", () => {
  const world = established().want(['b']).run(3).tick(5000);
  const [leader] = world.leaders;

  leader.look();
  world.land(leader.prepare());
  const late = leader.prepare();
  expect(late.verb).toBe('activate');

  world.want(['a']).run();
  expect([world.land(late), world.active()]).toEqual([false, ['a']]);
});

test('at first every other cluster must be quiet, also one that is unreachable or joins before anyone is active', () => {
  const world = new World().addCluster('a').addCluster('b', { jobs: 1 }).want(['a']).run();
  world.addCluster('c', { link: 'down' }).want(['a']).run();
  expect(world.report).toMatchObject({ reason: 'ClusterUnreachable', fields: { releasing: ['b', 'c'] } });

  world.clusters.b.jobs = 0;
  expect(world.run().active()).toEqual([]);

  world.clusters.c.link = 'up';
  expect(world.run().active()).toEqual(['a']);
});

test.each(['down', 'hangs'])('a cluster that was never active does not stall a later handover if it %s', (link) => {
  expect(established().addCluster('c', { link }).want(['b']).run(7).active()).toEqual(['b']);
});

test('but one that is seen to run the work does, until it is forced', () => {
  const world = established().addCluster('c', { jobs: 1 }).want(['b']).run();
  expect([world.active(), world.report.fields.releasing]).toEqual([[], ['c']]);

  expect(world.force('c').run().active()).toEqual(['b']);
});

test.each([
  ['is unreachable', (world) => (world.clusters.a.link = 'down'), 'cluster a cannot be read (connection refused)'],
  ['has lost its Secret', (world) => world.unregister('a'), 'Secret a is missing'],
  ['has left its name to another', (world) => world.addCluster('x').unregister('x').register('a', 'x'), 'a.example'],
])('an old cluster that %s holds the handover until a person forces it', (_, befall, complaint) => {
  const world = established();
  befall(world);

  expect(world.want(['b'], ['b']).run().active()).toEqual([]);
  expect(world.report).toMatchObject({ state: 'stalled', message: expect.stringContaining(complaint) });

  expect(world.force('a').run().active()).toEqual(['b']);
  expect(world.report.fields.lastRequest).toMatchObject({ result: 'Accepted' });
});

test('a cluster whose Secret was renamed is seen through the new one', () => {
  const world = established().unregister('a').register('renamed', 'a');

  expect(world.want(['b'], ['b']).run().running()).toEqual(['b']);
});

test('a cluster that is confirmed gone loses the label even while it is eligible, but not while it still answers', () => {
  const world = established();
  world.startJob(world.clusters.a);
  expect(world.want(['a', 'b']).confirmGone('a').run().active()).toEqual([]);

  world.clusters.a.link = 'down';
  expect(world.run().active()).toEqual(['b']);
});

test('a force is for one release, and does nothing to a later one', () => {
  const world = midway();
  const [{ token }] = recordOn(world.handover()).releases;

  world.want(['a']).run().want(['b']).run().force('a', token).run();

  expect([world.active(), world.report.fields.lastRequest.result]).toEqual([[], 'Refused']);
});

test('a request that cannot be read is refused once', () => {
  const world = midway().editHandover({ annotations: { 'okra.mumo.co/request': 'a' } });

  expect(world.run().report.fields.lastRequest).toMatchObject({
    result: 'Refused',
    message: expect.stringContaining('not JSON'),
  });
  expect(world.active()).toEqual([]);
});

test('a label added by hand is taken off, and the active cluster goes on', () => {
  const world = established().label('b', 'true').work();
  expect([world.active(), world.report.fields]).toMatchObject([['a'], { active: 'a', releasing: ['b'] }]);

  expect(world.run().report.phase).toBe('Active');
});

test('so is one that would hurry a handover', () => {
  expect(midway().label('b', 'true').run().active()).toEqual([]);
});

test.each([
  ['is removed by hand', (world) => world.label('a', null)],
  ['goes with its Secret, which is made again', (world) => world.unregister('a').run().register('a')],
])('a label that %s comes back', (_, befall) => {
  expect(befall(established()).run(1).active()).toEqual(['a']);
});

test.each([[[]], [['unregistered']]])(
  'with %j eligible the work goes on where it is, and status says why',
  (eligible) => {
    const world = established().want(eligible).run();

    expect([world.active(), world.report.reason]).toEqual([['a'], 'NoEligibleCluster']);
  },
);

test('the label stays when the Handover is deleted, and a new one takes it over without a pause', () => {
  const world = established().deleteHandover();
  expect([world.handover(), world.active()]).toEqual([undefined, ['a']]);

  expect(world.want(['b', 'a']).run().report.phase).toBe('Active');
  expect(world.writes.filter((write) => write.endsWith(' a'))).toEqual([]);
});

test('a Handover that is deleted in the middle finishes first', () => {
  const world = midway().deleteHandover().run();
  expect(world.report.message).toContain('deleted once this handover is over');

  world.clusters.a.jobs = 0;
  expect([world.run().handover(), world.active()]).toEqual([undefined, ['b']]);
});

test('unless there is no Secret left to label', () => {
  expect(midway().deleteHandover().unregister('a').unregister('b').run().handover()).toBeUndefined();
});

test('a release outlives the record on its Secret, even when the spec no longer names the cluster', () => {
  const world = midway();
  world.store.delete(handoverKind, 'web');

  expect([world.want(['b'], ['b']).run().active(), world.report.fields.releasing]).toEqual([[], ['a']]);
});

test('a name that does not fit in a label is refused', () => {
  const named = (name) => refusalOf({ metadata: { name, namespace: 'argocd' } }, 'argocd')?.reason;

  expect([named('x'.repeat(63)), named('x'.repeat(64))]).toEqual([undefined, 'InvalidName']);
});

test('a cluster that loses its Secret before it got the label gives way to the next eligible one', () => {
  const world = midway().addCluster('c').want(['b', 'c']).run().unregister('b');

  world.clusters.a.jobs = 0;
  expect(world.want(['b', 'c'], ['a', 'b', 'c']).run().active()).toEqual(['c']);
});

test('an active cluster that loses its Secret stays so, and status names a way out that works', () => {
  const world = established().want(['a', 'b']).run().unregister('a').run();
  expect([world.active(), world.report.message]).toEqual([[], expect.stringContaining('backends out of the Cell')]);

  expect(world.want(['b'], ['b']).run().force('a').run().active()).toEqual(['b']);
});
