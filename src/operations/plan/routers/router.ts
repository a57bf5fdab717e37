// What a projection needs from whatever carries a Cell's traffic.

import type { Situation } from '../../../controllers/cell/snapshot.ts';
import type { AwsChange, Gate } from '../plan.ts';

export interface RouterCopy {
  /** One pass of the router's controller. */
  steer(situation: Situation): Promise<Steering>;
  /** From now on the backend has this many healthy targets. */
  heal(id: string, healthyTargets: number, situation: Situation): Promise<void>;
}

export interface Steering {
  changes?: AwsChange[];
  /** When time alone lets it go on. */
  wakeAt?: number | undefined;
  /** One that it has taken to open. */
  gate?: Gate | undefined;
  /** What it had to assume about the present. */
  guess?: string | undefined;
}
