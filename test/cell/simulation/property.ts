// The property itself: whatever happens, every decision is safe, and the Cell comes to rest and can still do its job.

import fc from 'fast-check';
import { expect } from 'vitest';
import { applicationKind } from '../../../src/api/application.ts';
import { Balancer } from './balancer.ts';
import { cellSpec, fleetHistory, fleetSpec, happen, history } from './disturbances.ts';
import { Gateway } from './gateway.ts';
import { checkDecisions } from './invariants.ts';
import { serving, type World } from './world.ts';
import { Zone } from './zone.ts';

const MAX_TURNS = 40;

/** The router, and the letters of each version's backends. Three a side do not fit one ALB rule. */
export const SETUPS = {
  alb: [Balancer, 'ab'],
  standby: [Balancer, 'abc'],
  gateway: [Gateway, 'ab'],
  dns: [Zone, 'ab'],
};

/** Resolves to the kinds of turn that the histories took. OKRA_SEED draws others; a failure prints its seed. */
export async function tryHistories(numRuns: number, seed: number, { inFleet = false } = {}) {
  const seen = new Set<string>();

  const stories = inFleet ? [fleetHistory, fleetSpec] : [history];
  const setups = fc.constantFrom(...(process.env.OKRA_SETUP ? [process.env.OKRA_SETUP] : Object.keys(SETUPS)));

  const property = fc.asyncProperty(setups, cellSpec, ...stories, async (setup, spec, events, more) => {
    const [Site, letters] = SETUPS[setup];
    const named = (major: number) => [...letters].map((letter) => letter + major);

    const world = await serving({ ...spec, ...(setup === 'dns' && { minHealthyTargets: 1 }) }, named(1), new Site());
    checkDecisions(world, seen);

    if (inFleet) world.edit(more).fleet.deliver(...named(1), ...named(2));

    world.add(...named(2));
    if (inFleet) await world.settle();

    for (const event of events) await happen(world, event);

    await comesToRest(world);
    await takesANewVersion(world);
  });

  await fc.assert(property, { numRuns, seed: Number(process.env.OKRA_SEED ?? seed), includeErrorInReport: true });
  return [...seen].sort();
}

async function comesToRest(world: World) {
  for (let turn = 0; turn < MAX_TURNS; turn++) {
    await world.settle();
    const writes = world.writes.length;

    // It must have asked to be woken for anything that time alone changes.
    const day = world.now + 86_400_000;
    if (world.wakeAt !== undefined) {
      world.now = world.wakeAt - 1;
      await world.settle();
      expect(world.writes.slice(writes), 'writes before the time it asked for').toEqual([]);
    }

    const asked = world.wakeAt;
    world.now = day;
    await world.settle();

    if (world.writes.length === writes) return;
    expect(asked, 'the time it asked to be woken').toBeDefined();
  }

  throw new Error(`the Cell never rests: ${world.view().message}`);
}

const isDone = ({ reason, stableVersion }) => reason === 'Stable' && stableVersion === '9.0.0';

/** With healthy clusters, passing analyses and a person who approves, no history leaves a Cell stuck. */
async function takesANewVersion(world: World) {
  world.balancer.held = false;
  world.balancer.healthyTargets.clear();
  world.setBlocked().edit({ suspend: null, version: null, progressDeadline: null });

  for (const { metadata } of world.store.all(applicationKind)) world.fleet.set(metadata.name, undefined);
  world.fleet.unfreeze().deliver('a9', 'b9');

  const { backends = [] } = await world.settle();
  const kept = backends.filter(({ role }) => role === 'Stable').map(({ name }) => name);
  const names = world.store.all(world.balancer.backendKind).map(({ metadata }) => metadata.name);
  world.remove(...names.filter((name) => !kept.slice(0, 3).includes(name))).add('a9', 'b9');

  for (let turn = 0; turn < MAX_TURNS && !isDone(world.view()); turn++) {
    const { reason } = await world.settle();

    if (world.openRuns('step').length > 0) world.judge('step', 'passed');
    if (world.openRuns('background').length > 0) world.judge('background', 'passing');
    if (reason === 'AwaitingChecks') world.measure('Passed');
    if (reason === 'AwaitingApproval') world.ask('promote');
    if (reason === 'AwaitingHandover') world.fleet.advanceHandover();
    if (reason === 'StableLost') world.ask('promote', { full: true, force: true });

    await world.settle();
    world.now += 301_000;
  }

  const view = await world.settle();
  expect(view, view.message).toMatchObject({ phase: 'Healthy', stableVersion: '9.0.0', weights: 'a9=50 b9=50' });
  expect(world.openRuns()).toEqual([]);

  const { balancer, store } = world;
  expect([...balancer.asked(store.get(balancer.kind, 'web')).keys()]).toEqual(['a9', 'b9'].map(balancer.idOf));
  expect(balancer.standbyRules ?? []).toEqual([]);
}
