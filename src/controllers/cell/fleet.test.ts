import { expect, test } from 'vitest';
import { tryHistories } from '../../../test/cell/simulation/property.ts';

test('through random histories no canary rises past a shut Applications gate or a freeze', async () => {
  const turns = await tryHistories(40, 1, { inFleet: true });

  expect(turns).toEqual(expect.arrayContaining(['shut gate', 'degraded', 'frozen', 'releasing', 'Promoted']));
}, 300_000);
