// `get`, `describe` and `history`, on objects that no controller touches.

import { expect, test } from 'vitest';
import { freshCell, HEALTHY } from './cells.ts';

async function scene(status = HEALTHY) {
  const cell = await freshCell(status);
  const pathOf = (plural) => `/apis/okra.mumo.co/v1alpha1/namespaces/${cell.namespace}/${plural}`;

  const add = (kind, metadata, spec) =>
    cell.call('POST', pathOf(`${kind.toLowerCase()}s`), { apiVersion: 'okra.mumo.co/v1alpha1', kind, metadata, spec });
  const group = (name, labels) => add('AWSTargetGroup', { name, labels }, { arn: `arn-${name}` });

  await group('blue', { role: 'web', rank: '1', 'okra.mumo.co/version': '1.0.0' });
  await group('green', { role: 'web', rank: '2', 'okra.mumo.co/cluster': 'web-2' });
  await group('other', { role: 'api' });

  return { ...cell, add, group, pathOf };
}

const cellsOf = (text) => text.split('\n').map((line) => line.split(/ {2,}/));

test('a kind has the columns that kubectl shows, and a selector picks the same objects', async () => {
  const cell = await scene();
  const args = ['get', 'AWSTargetGroup', '-o', 'wide', '-l', 'role in (web, x),rank>1,!gone'];

  const [ours, theirs] = await Promise.all([cell.run(...args), cell.cluster.kubectl([...args, '-n', cell.namespace])]);

  expect(cellsOf(ours.stdout)[0]).toEqual(cellsOf(theirs)[0]);
  expect(cellsOf(theirs).map(([name]) => name)).toEqual(['NAME', 'green', '']);
  expect(cellsOf(ours.stdout).slice(1)).toEqual([['green', '-', 'web-2', '-', 'arn-green', expect.any(String)], ['']]);
});

test('the names that `get all` prints can be given back, and one that is missing fails only itself', async () => {
  const cell = await scene();

  // Other tests' objects that have no namespace are listed too.
  const names = (await cell.run('get', 'all', '-o', 'name')).stdout.split('\n').filter((one) => one.includes('.okra.'));
  const { status, stdout, stderr } = await cell.run('get', ...names, 'pause/none', '-o', 'json');

  expect(JSON.parse(stdout).items.map(({ metadata }) => metadata.name)).toEqual(['blue', 'green', 'other', 'web']);
  expect([status, stderr]).toEqual([1, expect.stringContaining(`Pause ${cell.namespace}/none does not exist`)]);
});

test('a watched list adds a row for each change to what it selects, and tells of deletions', async () => {
  const cell = await scene();
  const watching = await cell.start('get', 'awstargetgroups', '-w', '-l', 'role=web');
  const path = cell.pathOf('awstargetgroups');

  await expect.poll(() => watching.stdout).toContain('green');
  await cell.call('PATCH', `${path}/other/status`, { status: { phase: 'Hidden' } });
  await cell.group('red', { role: 'web' });
  await expect.poll(() => watching.stdout).toContain('red');
  await cell.call('PATCH', `${path}/blue/status`, { status: { phase: 'Ready' } });
  await expect.poll(() => watching.stdout).toContain('Ready');
  await cell.call('DELETE', `${path}/green`);
  await expect.poll(() => watching.stderr).toContain('green: deleted');
  watching.child.kill('SIGINT');

  const { status, stdout } = await watching.finished;
  expect(status).toBe(0);
  expect(cellsOf(stdout).map(([name]) => name)).toEqual(['NAME', 'blue', 'green', 'red', 'blue', '']);
});

test('a watched object is printed as it is stored, and its neighbours are not', async () => {
  const cell = await scene();
  const path = `/apis/argoproj.io/v1alpha1/namespaces/${cell.namespace}/analysisruns`;
  const run = { apiVersion: 'argoproj.io/v1alpha1', kind: 'AnalysisRun', spec: { metrics: [] } };
  await cell.call('POST', path, { ...run, metadata: { name: 'mine' } });

  const watching = await cell.start('get', 'ar/mine', '-w', '-o', 'yaml');
  await expect.poll(() => watching.stdout).toContain('name: mine');
  await cell.call('POST', path, { ...run, metadata: { name: 'theirs' } });
  await cell.call('PATCH', `${path}/mine`, { spec: { unknownToOkra: 'kept' } });

  await expect.poll(() => watching.stdout).toContain('unknownToOkra: kept');
  expect(watching.stdout).not.toContain('theirs');
});

test('a description has the spec, status, conditions, related objects and Events, as text', async () => {
  const now = new Date().toISOString();
  const conditions = [{ type: 'Ready', status: 'True', reason: 'Stable', message: 'Fine', lastTransitionTime: now }];
  const cell = await scene({ ...HEALTHY, conditions, backends: [{ name: 'blue', role: 'Stable' }] });

  const listenerARN = 'arn:aws:elasticloadbalancing:us-east-1:111122223333:listener/app/web/0123/4567';
  const { apiVersion, kind, metadata } = await cell.patch({
    spec: { ingress: { awsApplicationLoadBalancer: { listenerARN } } },
  });
  const web = { apiVersion, kind, name: 'web', uid: metadata.uid };
  await cell.add('Pause', { name: 'wait', ownerReferences: [web] }, {});

  const announce = (name, uid, message) =>
    cell.call('POST', `/api/v1/namespaces/${cell.namespace}/events`, {
      metadata: { name },
      involvedObject: { ...web, uid, namespace: cell.namespace },
      ...{ type: 'Warning', reason: 'Aborted', count: 3, message },
    });
  await announce('own', web.uid, 'Stop\u001b[2J');
  await announce('namesake', 'earlier', 'Of a Cell that is gone');

  const { status, stdout } = await cell.run('describe', 'cell/web', 'pause/wait', 'awstargetgroup/blue');
  const [ofCell, ofPause, ofGroup] = stdout.split('\n---\n');

  expect(status).toBe(0);
  expect(ofCell).toMatch(/^Warning: +the status is from before the latest spec$/m);
  expect(ofCell).toMatch(/^Spec:$.*setWeight: 20.*^Status:$.*phase: Healthy.*^Conditions:$/ms);
  expect(ofCell).toMatch(/^ {2}Ready +True +Stable +\d+s +Fine$/m);
  expect(ofCell).toMatch(/pause\/wait +child +-\n +awstargetgroup\/blue +backend +-\n\n/);
  expect(ofCell).toMatch(/MESSAGE\n {2}Warning +Aborted +\d+s +3 +Stop\\u001b\[2J\n$/);
  expect(ofPause).toMatch(/cell\/web +owner +Healthy\n\nEvents: none/);
  expect(ofGroup).toMatch(/cell\/web +used by +Healthy/);
});

test('the history is whole, or that of one version', async () => {
  const history = [1, 2, 3, 4, 5, 6].map((n) => ({
    time: `t${n}`,
    version: `${n}.0.0`,
    result: 'Started',
    message: 'm',
  }));
  const cell = await freshCell({ ...HEALTHY, history });

  const whole = await cell.run('history', 'cell', 'web');
  const part = await cell.run('history', 'cell', 'web', '--version', 'v2', '-o', 'json');

  expect(cellsOf(whole.stdout).slice(1, -1)).toEqual(history.map((entry) => Object.values(entry)));
  expect(JSON.parse(part.stdout)).toEqual({ history: [history[1]] });
});
