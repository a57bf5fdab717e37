// Under a Freeze nothing moves forward. Unlike a suspension, it lets traffic return and be repaired.

import { frozenBy } from '../../domain/freeze.ts';
import type { Situation } from './snapshot.ts';
import type { Wait } from './wait.ts';

export const FROZEN = 'Frozen';

export function freezeWait({ freezes, cell, now }: Situation): Wait | undefined {
  const frozen = frozenBy(freezes, cell, now);
  return frozen && { phase: 'Paused', reason: FROZEN, ...frozen };
}
