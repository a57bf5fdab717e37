import { expect, test, vi } from 'vitest';
import { Comparer } from './comparer.ts';

const live = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'a' }, data: { a: '1' } };
const input = { desired: { ...live, data: { a: '2' } }, live, rules: [], settings: {}, respectsRules: false };

test('a refusal for lack of permission is not remembered', async () => {
  const comparer = new Comparer({ jqPaths: vi.fn() });
  const predict = vi
    .fn()
    .mockRejectedValueOnce(Object.assign(new Error('forbidden'), { status: 403 }))
    .mockResolvedValue(live);

  expect(await comparer.compare({ ...input, predict })).toMatchObject({ inSync: false });
  expect(await comparer.compare({ ...input, predict })).toMatchObject({ inSync: true });
});

test('a jq run that a limit stopped is reported, and tried again', async () => {
  const jqPaths = vi
    .fn()
    .mockResolvedValueOnce({ ok: false, problem: 'it took too long', transient: true })
    .mockResolvedValue({ ok: true, value: [['data']] });
  const comparer = new Comparer({ jqPaths });
  const compare = () =>
    comparer.compare({
      ...input,
      rules: [{ kind: 'ConfigMap', jqPathExpressions: ['.data'] }],
      predict: async (object) => object,
    });

  expect((await compare()).problem).toBe('spec.ignoreDifferences[0]: ".data": it took too long');
  expect(await compare()).toEqual({ inSync: true, toApply: input.desired });
});
