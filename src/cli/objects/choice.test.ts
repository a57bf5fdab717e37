import { expect, test } from 'vitest';
import { CUSTOM_KINDS } from '../../api/catalog.ts';
import { readChoices } from './choice.ts';

function chosen(line, flags = {}) {
  const choices = readChoices(line.split(' '), flags);
  return choices.ok ? choices.value.map(({ kind, name = '*' }) => `${kind.kind}/${name}`).join(' ') : choices.problem;
}

test('every kind answers to each of its names, and to no other kind’s', () => {
  for (const { kind, plural, shortNames = [], apiVersion } of CUSTOM_KINDS) {
    const [group, version] = apiVersion.split('/');
    const names = [kind, kind.toLowerCase(), plural, `${plural}.${group}`, `${kind}.${version}.${group}`];

    for (const name of [...names, ...shortNames]) expect(chosen(name)).toBe(`${kind}/*`);
  }
});

test.each([
  ['cell web api web', 'Cell/web Cell/api'],
  ['cells,albconfig web', 'Cell/web AWSApplicationLoadBalancerConfig/web'],
  ['cell.okra.mumo.co/web ar/one', 'Cell/web AnalysisRun/one'],
  ['all,cells', CUSTOM_KINDS.map(({ kind }) => `${kind}/*`).join(' ')],
])('`%s` chooses what kubectl would', (line, expected) => {
  expect(chosen(line)).toBe(expected);
});

test.each([
  ['celsl', {}, 'did you mean cells?'],
  ['AWSTargetGrop/a', {}, 'did you mean awstargetgroup?'],
  ['deployments', {}, "okra's are clustersets, "],
  ['cells.argoproj.io', {}, 'there is no kind'],
  ['all web', {}, 'all takes no name'],
  ['cell/web api', {}, 'write "api" as kind/name'],
  ['cell/', {}, '"" is not a name'],
  ['cell web', { allNamespaces: true }, 'only for listing'],
  ['cell web', { selector: {} }, 'not both'],
])('`%s` with %j is refused', (line, flags, complaint) => {
  expect(chosen(line, flags)).toContain(complaint);
});
