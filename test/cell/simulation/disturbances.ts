// Random Cells, and the random things that happen to them.

import fc from 'fast-check';
import { analysisRunKind } from '../../../src/api/analysis.ts';
import { cellKind } from '../../../src/api/cell.ts';
import { VERSION_LABEL } from '../../../src/api/labels.ts';
import { pauseKind } from '../../../src/api/pause.ts';
import { APP_STATES, GATE } from './fleet.ts';
import { CHECK, VERDICTS, WATCH } from './verdicts.ts';
import type { World } from './world.ts';

const oneOf = fc.constantFrom;
const upTo = (max: number) => fc.nat({ max });

const major = oneOf(1, 2, 3, 4);
const version = major.map((number) => `${number}.0.0`);
const group = fc.tuple(oneOf('a', 'b', 'c', 'd'), major).map((parts) => parts.join(''));

const step = fc.oneof(
  oneOf(0, 1, 10, 33, 50, 99, 100).map((setWeight) => ({ setWeight })),
  oneOf(5, 25, 60).map((stepWeight) => ({ stepWeight })),
  oneOf({ pause: { duration: '1m' } }, { pause: {} }, { analysis: CHECK }),
);

const steps = fc.array(step, { maxLength: 5 });
const analysis = fc.option(
  upTo(3).map((startingStep) => ({ ...WATCH, startingStep })),
  { freq: 2 },
);

const provider = { prometheus: { address: 'http://127.0.0.1:9090' } };
const checks = oneOf(null, null, [{ name: 'errors', query: '{{.Vars.clusterName}}', max: 1, provider }]);
const threshold = oneOf(null, 2);

export const cellSpec = fc.record({
  steps,
  analysis,
  checks,
  threshold,
  replicas: oneOf(1, 1, 2),
  minHealthyTargets: oneOf(1, 1, 2),
});

const LINGERING = [10, 50].flatMap((setWeight) => [{ setWeight }, { pause: { duration: '1m' } }]);

/** Laid over a `cellSpec`. Few random steps keep a canary at some weight for long enough that its Applications change. */
export const fleetSpec = fc.record({
  applications: oneOf(GATE, GATE, GATE, null),
  handover: oneOf({}, null),
  steps: oneOf(LINGERING, LINGERING, undefined),
});

const KINDS = [cellKind.kind, 'router', 'backend', analysisRunKind.kind, pauseKind.kind, 'VersionBlocklist', 'Check'];
const FLEET_KINDS = ['Application', 'Freeze', 'Handover', 'Secret'];
const lags = fc.dictionary(oneOf(...KINDS, ...FLEET_KINDS), upTo(4), { maxKeys: 3 });

function readStale(world: World, lag) {
  const { kind, backendKind } = world.balancer;
  const byKind = { ...lag, [kind.kind]: lag.router, [backendKind.kind]: lag.backend };

  return world.reconcile({ lag: (name) => byKind[name] ?? 0 });
}

const slot = oneOf('step', 'background');

function judgeIfOpen(world: World, which, verdict) {
  if (world.openRuns(which).length > 0) world.judge(which, verdict);
}

const exists = (world: World, name: string) => world.store.get(world.balancer.backendKind, name) !== undefined;

/** For each: how often it is drawn, its argument, and what it does. */
const EVENTS = {
  settle: [12, oneOf(null), (world) => world.settle()],
  reconcile: [8, oneOf(null), (world) => world.reconcile()],
  steer: [8, oneOf(null), (world) => world.steer()],
  staleRead: [5, lags, readStale],
  crash: [5, upTo(3), (world, crashAfter) => world.reconcile({ crashAfter })],
  timePasses: [6, oneOf(1, 15, 61, 301, 1801), (world, seconds) => (world.now += seconds * 1000)],

  release: [5, major, (world, n) => world.add(...[`a${n}`, `b${n}`].filter((name) => !exists(world, name)))],
  groupComes: [2, group, (world, name) => exists(world, name) || world.add(name)],
  groupGoes: [2, group, (world, name) => world.remove(name)],
  versionGoes: [1, major, (world, n) => world.remove(`a${n}`, `b${n}`, `c${n}`, `d${n}`)],
  health: [4, fc.tuple(group, oneOf(0, 0, 1, 2, undefined)), (world, [name, n]) => world.health({ [name]: n })],
  relabel: [
    1,
    fc.tuple(group, fc.oneof(fc.record({ [VERSION_LABEL]: version }), fc.record({ role: oneOf('web', 'other') }))),
    (world, [name, labels]) => exists(world, name) && world.relabel(name, labels),
  ],

  goodVerdict: [8, slot, (world, which) => judgeIfOpen(world, which, which === 'step' ? 'passed' : 'passing')],
  anyVerdict: [6, fc.tuple(slot, oneOf(...Object.keys(VERDICTS))), (world, pair) => judgeIfOpen(world, ...pair)],
  measurement: [8, oneOf('Passed', 'Passed', 'Passed', 'OutOfRange', 'NoData'), (world, how) => world.measure(how)],
  childDeleted: [
    1,
    oneOf(analysisRunKind.kind, pauseKind.kind, 'Check'),
    (world, kind) => world.store.delete({ kind }, world.store.all({ kind }).at(-1)?.metadata.name),
  ],

  approval: [4, oneOf(null), (world) => world.ask('promote')],
  request: [
    4,
    fc.tuple(
      oneOf('promote', 'abort', 'retry', 'retry', 'rollback', 'pause', 'resume'),
      oneOf({}, {}, {}, {}, { full: true }, { force: true }, { full: true, force: true }),
    ),
    (world, [action, options]) => world.ask(action, options),
  ],
  edit: [
    3,
    fc.oneof(
      fc.record({ steps }),
      fc.record({ analysis }),
      fc.record({ version: fc.option(version, { freq: 2 }) }),
      fc.record({ replicas: oneOf(1, 2) }),
      fc.record({ suspend: oneOf(true, null, null) }),
      fc.record({ progressDeadline: oneOf('0s', '1m', null) }),
    ),
    (world, changes) => world.edit(changes),
  ],
  blocklist: [1, fc.uniqueArray(version, { maxLength: 2 }), (world, versions) => world.setBlocked(...versions)],

  statusLost: [
    2,
    fc.boolean(),
    (world, isCell) => world.store.setStatus(isCell ? cellKind : world.balancer.kind, 'web', {}),
  ],
  holdTag: [1, oneOf(true, false, false), (world, held) => (world.balancer.held = held)],
  drift: [1, group, (world, name) => world.balancer.drift(world.store, name)],
};

/** Those of the clusters that most histories have. */
const app = fc.tuple(oneOf('web', 'web', 'web', 'cron'), oneOf('a1', 'a2', 'a2', 'b2', 'c2', 'a3', 'b3'));

const FLEET_EVENTS = {
  delivery: [5, major, (world, n) => world.fleet.deliver(...[...'abcd'].map((letter) => letter + n))],
  clusterJoins: [3, oneOf('d1', 'c2', 'd2'), (world, name) => exists(world, name) || world.add(name).settle()],
  application: [
    12,
    fc.tuple(app, oneOf(...Object.keys(APP_STATES), 'degraded', 'degraded', 'ready', 'ready', undefined)),
    (world, [name, state]) => world.fleet.set(name.join('-'), state),
  ],
  freeze: [
    2,
    fc.tuple(oneOf(null, 60, 600), oneOf('web', 'api', 'api')),
    (world, [seconds, name]) =>
      world.fleet.freeze({
        ...(seconds && { expireTime: new Date(world.now + seconds * 1000).toISOString() }),
        except: [{ kind: 'Cell', name }],
      }),
  ],
  unfreeze: [3, oneOf(null), (world) => world.fleet.unfreeze()],
  handoverMoves: [3, oneOf(null), (world) => world.fleet.advanceHandover()],
};

function historyOf(events) {
  const choices = Object.entries(events).map(([name, [weight, argument]]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(name), argument),
  }));

  return fc.array(fc.oneof(...choices), { maxLength: 150, size: 'max' });
}

export const history = historyOf(EVENTS);
export const fleetHistory = historyOf({ ...EVENTS, ...FLEET_EVENTS });

export async function happen(world: World, [name, argument]) {
  await (EVENTS[name] ?? FLEET_EVENTS[name])[2](world, argument);
}
