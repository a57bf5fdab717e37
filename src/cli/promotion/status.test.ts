import { expect, test } from 'vitest';
import { stageLines } from './status.ts';

test.each([
  [undefined, ['Done', 'Updating'], ['Passed', 'Progressing']],
  [{ phase: 'Failed', reason: 'SyncFailed' }, ['Done', 'Failed'], ['Passed', 'Failed']],
  [{ phase: 'Failed', reason: 'SyncFailed' }, ['Failed', 'Due'], ['Failed', 'Stopped']],
  [{ phase: 'Failed', reason: 'AnalysisFailed' }, ['Done', 'Done'], ['Passed', 'Failed']],
  [{ phase: 'Aborted', reason: 'AbortedByPerson' }, ['Done', 'Due'], ['Passed', 'Aborted']],
])('with the outcome %j and Applications that are %j, the stages are %j', (outcome, states, phases) => {
  const lines = stageLines({
    outcome,
    currentStageIndex: 1,
    stages: ['Passed', 'Progressing', 'Pending'].map((phase, index) => ({ name: String(index + 1), phase })),
    applications: states.map((state, stageIndex) => ({ state, stageIndex })),
  });

  expect(lines.slice(2).map((line) => line.split(/ +/)[1])).toEqual([...phases, 'Pending']);
});
