import { expect, test } from 'vitest';
import { Gateway } from '../../../test/cell/simulation/gateway.ts';
import { planOf } from '../../../test/cell/simulation/plan.ts';
import { serving } from '../../../test/cell/simulation/world.ts';
import { blocklistKind } from '../../api/blocklist.ts';
import { drawPlan } from './picture.ts';

const draw = async (world) => drawPlan(await planOf(world), { colours: false }).join('\n');

test('a settled Cell shows where its traffic is, and text from the cluster cannot drive the terminal', async () => {
  const world = await serving({}, ['a1', 'b1'], new Gateway());
  const items = [{ version: '2.0.0', cause: '\u001b[2Jleaks' }];
  world.add('a2').store.create(blocklistKind, { metadata: { name: 'web' }, spec: { items } });

  expect(await draw(world)).toMatchInlineSnapshot(`
    "Cell shop/web  1.0.0

    2.0.0  1 backend   blocked: \\u001b[2Jleaks
    1.0.0  2 backends  chosen: it is stable, and nothing newer qualifies

               1.0.0
    STEP       a1     b1
          now   50     50

    Nothing would change.
    Stays Healthy: all traffic is on 1.0.0; 2.0.0 is blocked
    Safe to delete: a2"
  `);
});

test('a share of 1% does not look like none, nor 99% like all', async () => {
  const world = await serving({ steps: [{ setWeight: 1 }, { setWeight: 99 }] }, ['a1'], new Gateway());
  const picture = await draw(world.add('a2'));

  expect(picture).toContain('█░░░░░░░░░   1%');
  expect(picture).toContain('█████████░  99%');
});
