// Where the traffic is, by the router's last reading.

import type { Grounds } from '../../controllers/cell/decide.ts';
import type { Share } from './plan.ts';

/** Undefined before the first reading. */
export function sharesOf({ situation: { router, catalog }, record }: Grounds): Share[] | undefined {
  if (!router.reading) return undefined;

  const described = [router.record, record]
    .flatMap((each) => [each?.stable, each?.rollout])
    .flatMap((side) => side?.members.map((member) => ({ ...member, version: side.version })) ?? []);
  const known = [...described, ...record.idle, ...catalog.backends];

  const attached = [...router.reading.backends].flatMap(([id, { weight, standby }]) =>
    weight === undefined ? [] : { id, weight, standby },
  );

  // Weights that someone else has set need not add up to 100.
  const total = attached.reduce((sum, { weight }) => sum + weight, 0);

  return attached.map(({ id, weight, standby }) => {
    const { name = router.describe(id).name, cluster, version } = known.find((backend) => backend.id === id) ?? {};
    return { id, name, cluster, version, weight: weight && Math.round((weight * 1000) / total) / 10, standby };
  });
}
