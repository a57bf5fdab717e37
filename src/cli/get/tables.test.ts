import { expect, test } from 'vitest';
import { CUSTOM_KINDS } from '../../api/catalog.ts';
import { cellKind } from '../../api/cell.ts';
import { checkKind } from '../../api/check.ts';
import { typeOf } from '../../api/kind.ts';
import { Tables } from './tables.ts';

const NOW = Date.parse('2030-01-03T00:00:00Z');

function found(kind, name, fields = {}) {
  const metadata = { name, namespace: 'shop', generation: 1, creationTimestamp: '2030-01-01T00:00:00Z' };
  return { kind, objects: [{ ...typeOf(kind), metadata, ...fields }] };
}

test.each(CUSTOM_KINDS)('a wide table of $plural has every column that the kind declares', (kind) => {
  const [titles] = new Tables({ wide: true }).add([found(kind, 'one')], NOW).split('\n');

  expect(titles.split(/ {2,}/)).toEqual(expect.arrayContaining(kind.columns.map(({ name }) => name.toUpperCase())));
});

test('later rows keep the widths, and another kind gets its own titles', () => {
  const tables = new Tables({ showKinds: true });
  const status = { phase: 'Passing', failures: 0, lastRunTime: '2030-01-02T23:58:30Z', message: 'a\n\u001b[2J' };

  const printed = [found(checkKind, 'latency', { status }), found(checkKind, 'b'), found(cellKind, 'c', { spec: 1 })]
    .map((one) => tables.add([one], NOW))
    .join('');

  expect(printed.split('\n')).toEqual([
    'NAME           PHASE    FAILURES  LAST RUN  AGE  MESSAGE',
    'check/latency  Passing  0         90s       2d   a \\u001b[2J',
    'check/b        -        -         -         2d   -',
    '',
    'NAME    PHASE    VERSION  STEP  MESSAGE',
    expect.stringMatching(/^cell\/c {2}Invalid .* spec: /),
    '',
  ]);
});
