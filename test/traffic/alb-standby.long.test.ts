// The standby rule on the AWS stand-in, which holds five groups in an action and checks only groups in a rule.

import { DeleteRuleCommand, ModifyRuleCommand, RemoveTagsCommand } from '@aws-sdk/client-elastic-load-balancing-v2';
import { expect, onTestFinished, test, vi } from 'vitest';
import { OWNER_TAG, PACE_ANNOTATION, RECORD_ANNOTATION, STANDBY_TAG } from '../../src/api/labels.ts';
import { weightsOf } from '../../src/sandbox/aws/stand-in.ts';
import { albScene, forward, hostCondition, WRITES } from './scene.ts';

const pace = (value) => ({ [RECORD_ANNOTATION]: '{}', [PACE_ANNOTATION]: value });

const OLD = [{ a: 34, b: 33, c: 33, x: 0, y: 0 }, 'z'];
const NEW = [{ a: 0, b: 0, x: 34, y: 33, z: 33 }, 'c'];

/** Groups are single letters. Those of `first` are served by the time it resolves. */
async function standbyScene(first = OLD, spec = {}) {
  const scene = await albScene();
  const { aws, listenerArn } = scene;

  const names = [...Object.keys(first[0]), ...first[1]];
  const arns = Object.fromEntries(
    await Promise.all(names.map(async (name) => [name, await aws.createTargetGroup({ name })])),
  );
  const byName = (weights) =>
    Object.fromEntries(Object.entries(weights).map(([arn, weight]) => [arn.split('/')[1], weight]));

  const specOf = ([weights, standby]) => ({
    forwardTargetGroups: Object.entries(weights).map(([name, weight]) => ({ arn: arns[name], weight })),
    standbyTargetGroups: [...standby].map((name) => ({ arn: arns[name] })),
  });

  await scene.create({ ...specOf(first), ...spec }, { annotations: pace('moving') });
  await scene.reports({ phase: 'Updated' });
  const { RuleArn: mainArn } = await scene.rule();

  const standbyRules = async () => (await aws.rules(listenerArn)).filter(({ Priority }) => Number(Priority) > 100);

  return {
    ...scene,
    arns,
    mainArn,
    standbyRules,
    want: (placement, value = 'moving') => scene.edit(specOf(placement), pace(value)),
    served: async () => byName((await scene.weights()) ?? {}),
    parked: async () =>
      (await standbyRules()).map((rule) =>
        Object.keys(byName(weightsOf(rule)))
          .sort()
          .join(''),
      ),
    mainWrites: () =>
      aws.calls.filter(({ action, params }) => WRITES.test(action) && params.RuleArn === mainArn).length,

    /** From now on, collects the groups that a call leaves in no rule. */
    watchDetached() {
      const { health } = aws.proxy;
      const observe = health.observe.bind(health);
      const detached = new Set();

      vi.spyOn(health, 'observe').mockImplementation((...args) => {
        observe(...args);
        for (const name of names) if (!health.isInUse(arns[name])) detached.add(name);
      });
      return detached;
    },
  };
}

test('four groups swap for four and back, each time in one write, and none is ever in no rule', async () => {
  const old = [{ a: 25, b: 25, c: 25, d: 25, w: 0 }, 'xyz'];
  const next = [{ w: 25, x: 25, y: 25, z: 25, a: 0 }, 'bcd'];
  const scene = await standbyScene(old);
  const detached = scene.watchDetached();

  await scene.want(next);
  const { observed } = await scene.reports({ phase: 'Updated' });
  expect([await scene.served(), await scene.parked(), scene.mainWrites()]).toEqual([next[0], ['bcd'], 1]);
  expect(observed.targetGroups).toContainEqual({ arn: scene.arns.b, standby: true, healthyTargets: 1 });

  await scene.want(old, 'urgent');
  await scene.reports({ phase: 'Updated' });
  expect([await scene.served(), await scene.parked(), scene.mainWrites()]).toEqual([old[0], ['xyz'], 2]);
  expect([...detached]).toEqual([]);

  const writes = scene.awsWrites().length;
  await scene.pollsPass();
  expect(scene.awsWrites()).toHaveLength(writes);

  await scene.want([old[0], '']);
  await scene.reports({ phase: 'Updated' });
  expect([await scene.parked(), [...detached].sort()]).toEqual([[], ['x', 'y', 'z']]);
});

test('a group in standby gains only once it is healthy there', async () => {
  const scene = await standbyScene();

  scene.aws.setHealth(scene.arns.z, 'initial');
  await scene.want(NEW);
  await scene.reports({ reason: 'AwaitingHealthChecks' });
  scene.aws.setHealth(scene.arns.z, 'unhealthy');
  await scene.reports({ reason: 'NoHealthyTargets' });
  expect(scene.mainWrites()).toBe(0);

  scene.aws.setHealth(scene.arns.z, 'healthy');
  await scene.reports({ phase: 'Updated' });
  expect([await scene.served(), scene.mainWrites()]).toEqual([NEW[0], 1]);
});

test('while the standby rule is denied a step waits, and an abort goes ahead', async () => {
  const scene = await standbyScene(NEW);
  const [{ RuleArn }] = await scene.standbyRules();
  const fault = scene.aws.inject({ action: 'ModifyRule', about: RuleArn, error: 'AccessDenied', status: 403 });

  await scene.want(OLD);
  await scene.reports({ reason: 'AccessDenied', message: expect.stringMatching(/^standby rule: /) });
  expect(scene.mainWrites()).toBe(0);

  await scene.want(OLD, 'urgent');
  await expect.poll(scene.served).toEqual(OLD[0]);
  expect((await scene.get()).status.phase).not.toBe('Updated');

  fault.clear();
  await scene.reports({ phase: 'Updated' });
  expect([await scene.parked(), scene.mainWrites()]).toEqual([['z'], 1]);
});

test('an abort goes ahead while every write to the standby rule hangs', async () => {
  const scene = await standbyScene(NEW);
  const [{ RuleArn }] = await scene.standbyRules();

  let release;
  const until = new Promise((resolve) => (release = resolve));
  const fault = scene.aws.inject({
    action: 'ModifyRule',
    about: RuleArn,
    until,
    error: 'ServiceUnavailable',
    status: 503,
  });
  onTestFinished(() => {
    fault.clear();
    release();
  });

  await scene.want(OLD);
  await expect.poll(() => fault.hits).toBe(1);
  await scene.want(OLD, 'urgent');

  await expect.poll(scene.served).toEqual(OLD[0]);
});

test('a full balancer is reported with the remedy, and a lost reply or a taken priority leaves one rule', async () => {
  const scene = await standbyScene([{ a: 1, b: 0 }, '']);
  const fault = scene.aws.inject({ action: 'CreateRule', error: 'TooManyRules' });

  await scene.want([{ a: 1 }, 'b']);
  await scene.reports({ phase: 'Error', message: expect.stringContaining("raise the balancer's quota of rules") });
  expect(scene.mainWrites()).toBe(0);

  scene.aws.inject({ action: 'CreateRule', error: 'PriorityInUse', times: 1 });
  scene.aws.inject({ action: 'CreateRule', error: 'ServiceUnavailable', status: 503, applied: true, times: 1 });
  fault.clear();

  await scene.reports({ phase: 'Updated' });
  expect([await scene.parked(), scene.mainWrites()]).toEqual([['b'], 1]);
});

test('edits and deletions of either rule are repaired, and deletionPolicy Delete removes both', async () => {
  const scene = await standbyScene(OLD, { deletionPolicy: 'Delete' });
  const { elb } = scene.aws;
  const [{ RuleArn, Conditions }] = await scene.standbyRules();
  const owner = `${scene.namespace}/web`;

  await elb.send(new ModifyRuleCommand({ RuleArn, Conditions: [hostCondition()] }));
  await expect.poll(scene.standbyRules).toMatchObject([{ RuleArn, Conditions }]);

  await scene.whileStopped(async () => {
    await elb.send(new RemoveTagsCommand({ ResourceArns: [RuleArn], TagKeys: [OWNER_TAG, STANDBY_TAG] }));
    await scene.loseStatus();
  });
  await expect.poll(() => scene.tagsOf(RuleArn)).toEqual({ [OWNER_TAG]: owner, [STANDBY_TAG]: owner });
  await scene.reports({ phase: 'Updated' });

  await elb.send(new DeleteRuleCommand({ RuleArn }));
  await expect.poll(scene.parked).toEqual(['z']);
  await expect
    .poll(scene.events)
    .toContainEqual(expect.stringMatching(/DriftRepaired: .*created standby rule \d+ for z/));
  expect(scene.mainWrites()).toBe(0);

  await elb.send(new DeleteRuleCommand({ RuleArn: scene.mainArn }));
  await expect.poll(scene.served).toEqual(OLD[0]);

  await scene.remove();
  await expect.poll(scene.get).toBeUndefined();
  expect((await scene.aws.rules(scene.listenerArn)).map(({ Priority }) => Priority)).toEqual(['default']);
});

test('a sticky rule is not adopted for a spec with standby groups', async () => {
  const scene = await albScene();
  await scene.ruleByHand({ Actions: [forward({ [scene.blue]: 1 }, { Enabled: true, DurationSeconds: 3600 })] });

  await scene.create({ forwardTargetGroups: [{ arn: scene.blue }], standbyTargetGroups: [{ arn: scene.green }] });

  await scene.reports({ reason: 'InvalidStandby', message: expect.stringContaining('rule 100 is sticky') });
  expect(scene.awsWrites()).toEqual([]);
});
