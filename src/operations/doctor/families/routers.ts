// Whether each listener, DNS name and HTTPRoute is okra's to steer. The controllers' own code decides, and nothing acts.

import { cellKind, type Cell } from '../../../api/cell.ts';
import { httpRouteKind } from '../../../api/http-route.ts';
import { albRouter } from '../../../controllers/traffic/alb/router.ts';
import { nlbRouter } from '../../../controllers/traffic/nlb/router.ts';
import type { Plan, RouterConfig } from '../../../controllers/traffic/plan.ts';
import { route53Router } from '../../../controllers/traffic/route53/router.ts';
import type { Router, Timed } from '../../../controllers/traffic/router.ts';
import { viewCell } from '../cells.ts';
import { settled, type Family, type Probe, type Visit } from '../family.ts';
import { probeEach, titleOf } from '../objects.ts';
import { awsVerdict } from '../reach.ts';
import { probeConfigs } from '../router-configs.ts';
import { explained, pass, warn, type Verdict } from '../verdict.ts';

/** A person asked for these. */
const DELIBERATE = ['Suspended', 'Held'];

const CORRECT_SPEC = 'correct its spec';

export const routersFamily: Family = {
  name: 'routers',

  async plan(visit) {
    const { aws, timeoutMs } = visit;

    const probes = await Promise.all([
      probeRouter(visit, albRouter(aws, timeoutMs)),
      probeRouter(visit, nlbRouter(aws, timeoutMs)),
      probeRouter(visit, route53Router(aws, timeoutMs)),
      probeEach(visit, cellKind, (cell) => probeCell(visit, cell)),
    ]);

    return probes.flat();
  },
};

function probeRouter<Config extends RouterConfig, Snapshot extends Timed, Change>(
  visit: Visit,
  router: Router<Config, Snapshot, Change>,
): Promise<Probe[]> {
  const examine = async (config: Config, signal: AbortSignal): Promise<Verdict> => {
    const remote = router.connect(config);
    if (!remote.ok) return explained('fail', remote.problem, CORRECT_SPEC);

    try {
      const snapshot = await remote.value.observe({ maxAgeMs: visit.timeoutMs, urgency: 'background', signal });
      return judge(router.decide(config, snapshot));
    } catch (error) {
      // That AWS will not show it says nothing about whose it is.
      const verdict = awsVerdict(error);
      return verdict.status === 'fail' ? { ...verdict, status: 'unknown' } : verdict;
    }
  };

  return probeConfigs(visit, router.kind, (config, subject) => [{ subject, run: (signal) => examine(config, signal) }]);
}

function judge({ report: { state, reason, message }, changes, summary = '' }: Plan<unknown>): Verdict {
  if (state === 'stalled') return explained(DELIBERATE.includes(reason) ? 'warn' : 'fail', message, CORRECT_SPEC);

  if (changes.length > 0) {
    return warn(
      `okra may steer it, but AWS is not yet as asked (pending: ${summary})`,
      'run the doctor again; if this lasts, see that okrad runs and may write to AWS',
    );
  }

  return pass(`${reason === 'Observing' ? 'okra may steer it' : 'okra steers it'}: ${message}`);
}

/** What the Cell itself refuses. An HTTPRoute has no controller of ours, so for that this is the whole check. */
async function probeCell(visit: Visit, cell: Cell): Promise<Probe[]> {
  const only = (verdict: Verdict): Probe[] => [settled(titleOf(cell), verdict)];

  const view = await viewCell(visit, cell);
  if (!view.ok) return only(explained('fail', view.problem, CORRECT_SPEC));

  const { router, settings } = view.value.situation;
  if (settings.ingress.routerKind !== httpRouteKind) return [];

  const { title, delay, reading, record } = router;
  if (delay) {
    return only(explained(delay.kind === 'refusal' ? 'fail' : 'warn', `${title}: ${delay.message}`, CORRECT_SPEC));
  }
  if (reading?.held) return only(warn(`${title} is on hold`, 'remove its hold annotation to go on'));
  if (reading?.isUnaccepted) {
    return only(warn(`no gateway has accepted ${title}`, 'check its parentRefs, and that their controller runs'));
  }

  return only(pass(`${record ? 'okra steers' : 'okra may steer'} ${title}`));
}
