// Plans the Cell of a simulated world. There is no AWS, so its routers are known by their status.

import { systemClock } from '../../../src/base/clock.ts';
import { AwsFailure } from '../../../src/clients/aws/failure.ts';
import { planCell } from '../../../src/operations/plan/plan-cell.ts';

const aws = {
  clock: systemClock,
  session() {
    throw new AwsFailure('denied', 'AccessDenied', 'AWS denied the call (no policy); allow it');
  },
};

export function planOf({ store, now, setup }, options = {}) {
  return planCell({
    cluster: store.reader(),
    aws,
    cell: { name: 'web', namespace: 'shop' },
    ...setup,
    now,
    ...options,
  });
}

/** As `a1=90 a2=10`, with only those that get traffic. */
export function trafficOf(backends) {
  const serving = backends.filter(({ weight }) => weight > 0);
  return serving
    .map(({ name, weight }) => `${name.split('.')[0]}=${weight}`)
    .sort()
    .join(' ');
}

export function withoutRepeats(list) {
  return list.filter((item, index) => item !== list[index - 1]);
}
