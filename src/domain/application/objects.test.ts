import { expect, test } from 'vitest';
import { readObjects } from './objects.ts';

const map = (metadata) => `{apiVersion: v1, kind: ConfigMap, metadata: ${metadata}}`;
const namesIn = (text) => readObjects(text, undefined).value.map(({ object }) => object.metadata.name);

test('Lists and arrays are flattened, but not a kind that only ends in List', () => {
  expect(namesIn(`{kind: List, items: [${map('{name: a}')}, {kind: PodList, items: [${map('{name: b}')}]}]}`)).toEqual([
    'a',
    'b',
  ]);
  expect(namesIn(`[${map('{name: a}')}]\n---\n{kind: List, items: null}`)).toEqual(['a']);
  expect(namesIn('{apiVersion: x/v1, kind: AllowList, metadata: {name: a}}')).toEqual(['a']);
});

test("Helm's comments name the files, past templates that gave nothing", () => {
  const text = `---\n# Source: a.yaml\n# Off.\n---\n# Source: b.yaml\n${map('{name: b}')}\n---\n${map('{name: c}')}\n`;

  expect(readObjects(text, 'chart').value.map(({ file }) => file)).toEqual(['b.yaml', 'chart']);
});

test('null metadata is tolerated, and a generated name is empty', () => {
  const [{ object }] = readObjects(map('{generateName: a-, labels: null, annotations: {x: null}}'), undefined).value;

  expect(object.metadata).toEqual({ name: '', generateName: 'a-', annotations: { x: '' } });
});

test.each([
  [`# Note\n---\n\n${map('{}')}`, 'a.yaml: line 4: ConfigMap: metadata.name is missing'],
  [map('{name: a, labels: {v: 1.5}}'), 'a.yaml: line 1: metadata.labels.v must be a string; put it in quotes'],
  ['kind: List\nitems: [{kind: Pod}]', 'a.yaml: line 1: items[0].apiVersion is missing'],
  ['~\n---\nhunter2', 'a.yaml: document 1: the document is not an object with apiVersion, kind and metadata'],
  ['---\n# Source: t.yaml\napiVersion: v1', 't.yaml: kind is missing'],
])('%j is refused with its place', (text, problem) => {
  expect(readObjects(text, 'a.yaml').problem).toBe(problem);
});
