import { expect, test } from 'vitest';
import { LAST_APPLIED } from './content.ts';
import { masked, maskedPair, withoutSecretValues } from './mask.ts';

const secret = (fields, annotations = {}) => ({
  apiVersion: 'v1',
  kind: 'Secret',
  metadata: { name: 'keys', annotations },
  ...fields,
});

test('a pair shows which values changed, however each side spells them', () => {
  const [live, desired] = maskedPair(
    secret({ data: { same: btoa('a'), changed: btoa('b'), gone: btoa('c') } }),
    secret({ stringData: { same: 'a', changed: 'x', added: 'y' } }),
  );

  expect(live).toEqual(secret({ data: { same: '++++++++', changed: '++++++++', gone: '++++++++' } }));
  expect(desired).toEqual(secret({ data: { same: '++++++++', changed: '++++++++++++', added: '++++++++' } }));
});

test("kubectl's copy and the annotations that argocd-cm names are hidden too", () => {
  const object = secret({}, { [LAST_APPLIED]: 'hunter2', token: 'hunter2', note: 'plain' });

  expect(masked(object, { 'resource.sensitive.mask.annotations': 'other, token' }).metadata.annotations).toEqual({
    [LAST_APPLIED]: '++++++++',
    token: '++++++++',
    note: 'plain',
  });
});

test.each([{ data: 'hunter2' }, { data: ['hunter2'] }, { stringData: { a: { b: 'hunter2' } } }])(
  'the malformed %j is hidden',
  (fields) => {
    expect(JSON.stringify(masked(secret(fields)))).not.toContain('hunter2');
  },
);

test('a message loses values in either encoding, and keeps words that contain a short one', () => {
  const object = secret({ data: { a: btoa('hunter2') }, stringData: { b: 'in' } });

  expect(withoutSecretValues(`invalid: "in", hunter2, ${btoa('hunter2')}`, object)).toBe(
    'invalid: "*****", *****, *****',
  );
});

test('other kinds are left alone', () => {
  const object = { ...secret({ data: { a: 'plain' } }), kind: 'ConfigMap' };

  expect(masked(object)).toBe(object);
  expect(withoutSecretValues('plain', object)).toBe('plain');
});
