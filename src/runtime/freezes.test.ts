import { expect, test } from 'vitest';
import { KubeError } from '../clients/kube/errors.ts';
import { readFreezes } from './freezes.ts';

const listing = (more) => ({ list: async (_kind, { namespace }) => ({ items: [namespace], invalid: [], ...more }) });
const failing = (reason) => ({ list: () => Promise.reject(new KubeError(`it is ${reason}`, { reason })) });

test('each namespace is read once', async () => {
  expect(await readFreezes(listing({}), ['shop', 'argocd', 'shop'])).toEqual({ items: ['shop', 'argocd'] });
});

test('an outdated cache, an invalid Freeze and a refusal are doubts', async () => {
  const invalid = [{ object: { metadata: { namespace: 'shop', name: 'sale' } }, problem: 'no reason' }];
  const doubtOf = async (reader) => (await readFreezes(reader, ['shop'])).doubt;

  expect(await doubtOf(listing({ outdated: 'the watch is down' }))).toBe('the watch is down');
  expect(await doubtOf(listing({ invalid }))).toBe('Freeze shop/sale cannot be read (no reason)');
  expect(await doubtOf(failing('Forbidden'))).toBe('it is Forbidden');
});

test('a cluster without the kind has no freeze', async () => {
  expect(await readFreezes(failing('KindMissing'), ['shop'])).toEqual({ items: [] });
});
