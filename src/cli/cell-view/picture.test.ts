import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { describeCell } from './lines.ts';
import { drawCell } from './picture.ts';
import { summarize } from './summary.ts';

const cellWith = (status, steps = []) => ({
  metadata: { namespace: 'shop', name: 'web', generation: 1 },
  spec: { updateStrategy: { canary: { steps } } },
  status: { observedGeneration: 1, ...status },
});

const runWith = (name, measurements) => ({
  metadata: { name: 'web-2' },
  status: { metricResults: [{ name, phase: 'Running', measurements }] },
});

const backend = (name, version, role, weights) => ({
  name,
  cluster: name,
  version,
  role,
  healthyTargets: 2,
  ...weights,
});

const draw = (cell, runs = []) => drawCell(summarize(cell, runs), { colours: false });

const rollout = cellWith(
  {
    phase: 'Progressing',
    message: 'Waiting for the load balancer',
    stableVersion: '1.0.0',
    desiredVersion: '2.0.0',
    currentStepIndex: 2,
    backends: [
      backend('old', '0.9.0', 'Retired'),
      backend('blue', '1.0.0', 'Stable', { requestedWeight: 50, confirmedWeight: 99 }),
      backend('green', '2.0.0', 'Canary', { requestedWeight: 50, confirmedWeight: 1 }),
    ],
    clusters: { safeToDelete: ['old'] },
  },
  [{ setWeight: 1 }, { sleep: { duration: 30 } }, { stepWeight: 49 }, { analysis: {} }, { pause: {} }],
);

const measured = runWith('success', [
  { phase: 'Error', message: 'no data' },
  { phase: 'Successful', value: '[0.9912345678]' },
]);

test('a rollout shows its step, confirmed and requested weights, and measurements', () => {
  expect(draw(rollout, [measured])).toEqual([
    'Cell shop/web  Progressing  1.0.0 → 2.0.0',
    'Step 3/5  1% › pause 30s › [+49%] › analysis › approval',
    'Waiting for the load balancer',
    '',
    'CLUSTER  VERSION  ROLE     HEALTHY  WEIGHT',
    'old      0.9.0    Retired  2        detached',
    'blue     1.0.0    Stable   2        █████████████████████████  99% → 50%',
    'green    2.0.0    Canary   2        █░░░░░░░░░░░░░░░░░░░░░░░░   1% → 50%',
    '',
    'METRIC   RUN    STATE    LATEST VALUES',
    'success  web-2  Running  no data  0.991235',
    '',
    'Safe to delete: old',
  ]);
});

test('colours do not move the columns', () => {
  const coloured = drawCell(summarize(rollout, [measured]), { colours: true });

  expect(coloured.join()).toContain('\u001b[');
  expect(coloured.map(stripVTControlCharacters)).toEqual(draw(rollout, [measured]));
});

test('of many steps, only those around the current one are shown', () => {
  const steps = Array.from({ length: 100 }, (_, index) => ({ setWeight: index }));
  const stepLine = (currentStepIndex) => draw(cellWith({ currentStepIndex }, steps))[1];

  expect(stepLine(50)).toBe('Step 51/100  … › 48% › 49% › [50%] › 51% › 52% › 53% › 54% › …');
  expect(stepLine(100)).toBe('Steps done  … › 93% › 94% › 95% › 96% › 97% › 98% › 99%');
});

test('backends that share a cluster go by their own names', () => {
  const backends = ['a', 'b'].map((name) => ({ name, cluster: 'blue', role: 'Stable' }));

  expect(summarize(cellWith({ backends }), []).backends.map(({ name }) => name)).toEqual(['a', 'b']);
});

test('a status older than the spec is marked', () => {
  expect(draw(cellWith({ phase: 'Healthy', observedGeneration: 0 }))).toContainEqual(
    expect.stringMatching(/out of date/),
  );
});

test('no text from the cluster reaches the terminal as a control character', () => {
  const text = 'x\u001b]0;title\u0007\n';
  const status = {
    phase: text,
    message: text,
    stableVersion: text,
    currentStepIndex: 0,
    backends: [backend(text, text, 'Stable', { confirmedWeight: 999 })],
    clusters: { safeToDelete: [text] },
  };
  const summary = summarize(cellWith(status, [{ pause: { duration: text } }]), [
    runWith(text, [{ phase: 'Failed', value: text }]),
  ]);

  expect([...drawCell(summary, { colours: false }), ...describeCell(summary)].join('')).not.toMatch(/\p{Cc}/u);
});

test('a Cell in shorthand shows its weights as steps, with its Checks and the groups in standby', () => {
  const backends = [backend('green', '2.0.0', 'Canary', { requestedWeight: 0, confirmedWeight: 0, standby: true })];
  const cell = cellWith({ currentStepIndex: 1, backends });
  cell.spec.updateStrategy.canary = { stepWeight: 20, maxWeight: 50 };

  const results = [
    { time: '10:00', outcome: 'NoData', message: 'no data' },
    { time: '10:01', outcome: 'OutOfRange', value: '[0.4]' },
  ];
  const check = { metadata: { name: 'web-errors' }, status: { phase: 'Failing', failures: 1, analysis: { results } } };

  const summary = summarize(cell, [], [check]);
  const picture = drawCell(summary, { colours: false }).join('\n');

  expect(picture).toContain('Step 2/3  20% › [40%] › 50%');
  expect(picture).toMatch(/^green +2\.0\.0 +Canary +2 +standby$/m);
  expect(picture).toMatch(/^web-errors +Failing +1 +no data {2}0\.4$/m);
  expect(describeCell(summary)).toContain('Cell shop/web: check web-errors at 10:01 OutOfRange: 0.4');
});

test.each([
  [{ complete: true, active: 'blue' }, 'blue is active'],
  [{ complete: false, active: 'green', releasing: ['blue'] }, 'releasing blue, then green is active'],
  [{ complete: false, active: 'blue' }, 'waiting'],
])('the Applications of new clusters and the handover are shown, also in a log', (handover, words) => {
  const cell = cellWith({ handover, applications: [{ cluster: 'green', ready: 2, needed: 3 }] });

  expect(draw(cell).slice(-2)).toEqual(['Applications ready: green 2/3', `Handover: ${words}`]);
  expect(describeCell(summarize(cell, [])).slice(-2)).toEqual([
    'Cell shop/web: applications ready: green 2/3',
    `Cell shop/web: handover: ${words}`,
  ]);
});
