import { expect, test } from 'vitest';
import { Witness } from './witness.ts';

/** Its clock moves on by one at each reading. */
function newWitness() {
  let now = 0;
  return new Witness('web-2a', '2.0.0', { now: () => ++now });
}

const deployment = (replicas, availableReplicas) => ({ spec: { replicas }, status: { availableReplicas } });
const job = (uid, ...types) => ({
  metadata: { uid },
  status: { conditions: types.map((type) => ({ type, status: 'True' })) },
});

test('a request is early until every Pod of the Deployment is available', () => {
  const witness = newWitness();

  for (const state of [deployment(0), deployment(2), deployment(2, 1), deployment(2, 2)]) {
    witness.sawDeployment(state);
    witness.sawRequest();
  }

  expect(witness.evidence.requests).toMatchObject({ count: 4, early: 3 });
});

test("each Job counts once, and a cluster's turn lasts until the last of them has ended", () => {
  const witness = newWitness();

  witness.sawJob(job('a'), 'added');
  witness.sawJob(job('b'), 'added');
  witness.sawJob(job('a', 'Complete'), 'changed');
  witness.sawJob(job('b', 'SuccessCriteriaMet'), 'changed');
  expect(witness.evidence.runs).toEqual({ count: 2, from: 1, until: Infinity });

  witness.sawJob(job('b', 'Failed'), 'changed');
  witness.sawJob(job('a', 'Complete'), 'deleted');
  expect(witness.evidence.runs).toEqual({ count: 2, from: 1, until: 5 });
});

test('a Job that is deleted as it runs has ended', () => {
  const witness = newWitness();

  witness.sawJob(job('a'), 'added');
  witness.sawJob(job('a'), 'deleted');

  expect(witness.evidence.runs).toEqual({ count: 1, from: 1, until: 2 });
});
