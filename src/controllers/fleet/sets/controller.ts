// The ApplicationSet controller: what it watches, and what it keeps for each set. pass.ts has the pass.

import {
  applicationSetKind,
  SET_REFRESH_ANNOTATION,
  setStatus,
  type ApplicationSet,
} from '../../../api/application-set.ts';
import { applicationKind } from '../../../api/application.ts';
import { ARGO_SECRETS } from '../../../api/cluster-secret.ts';
import { configMapKind, secretKind } from '../../../api/core.ts';
import { keyOf, type RawObject } from '../../../api/object.ts';
import { projectKind } from '../../../api/project.ts';
import { Selector } from '../../../domain/diff/selector.ts';
import { Scripts } from '../../../lang/scripts/scripts.ts';
import type { Context, Controller } from '../../../runtime/controller.ts';
import { FREEZE_WATCH } from '../../../runtime/freezes.ts';
import type { FleetSettings } from '../settings.ts';
import { SetPass } from './pass.ts';
import { Peak } from './peak.ts';
import { Production } from './production.ts';
import { refusedStatus } from './status.ts';

/** A pass may wait long for a generator. Were slots scarce, one dead server would fill them. */
const CONCURRENCY = 10_000;

export function applicationSetController(settings: FleetSettings): Controller<ApplicationSet> {
  const { controlNamespace, syncPeriodMs, sources } = settings;
  const shared = { concerns: 'namespace', namespace: controlNamespace } as const;

  const scripts = new Scripts();
  const selector = new Selector(scripts);
  const memories = new Map<string, { production: Production; peak: Peak; reportedAt: number }>();

  return {
    name: 'applicationset',
    kind: applicationSetKind,
    optional: true,
    watches: [
      { kind: applicationKind, concerns: 'owner' },
      { ...shared, kind: projectKind },
      { ...shared, kind: configMapKind },
      { ...shared, kind: secretKind, selector: ARGO_SECRETS },
      FREEZE_WATCH,
    ],
    access: [
      { kind: applicationKind, verbs: ['list', 'create', 'patch', 'delete'] },
      { kind: secretKind, verbs: ['get'] },
      { kind: configMapKind, verbs: ['get'] },
    ],
    concurrency: CONCURRENCY,
    errorPhase: 'Error',

    async reconcile(set, context) {
      const { cache, live, clock, superseded: signal } = context;
      const { namespace, annotations = {}, deletionTimestamp } = set.metadata;
      const pass = new SetPass(set, context);

      if (namespace !== controlNamespace) {
        const message = `only sets in the control namespace work; move it to ${controlNamespace}`;
        await pass.report({ owned: [], waits: [], problems: [{ reason: 'InvalidSpec', message }] });
        return {};
      }

      if (deletionTimestamp) return (await pass.tearDown()) ? {} : { wakeAt: clock.now() + syncPeriodMs };

      const kept = memories.get(keyOf(set.metadata));
      const memory =
        kept && !(SET_REFRESH_ANNOTATION in annotations)
          ? kept
          : { production: new Production(clock), peak: kept?.peak ?? new Peak(), reportedAt: 0 };
      memories.set(keyOf(set.metadata), memory);

      const { production, peak } = memory;
      const tools = { cache, live, clock, signal, sources, scripts, selector, production, peak, syncPeriodMs };
      const wakeAt = await pass.maintain(tools, memory);

      return wakeAt === Infinity ? {} : { wakeAt };
    },

    refuse,
    forget: (ref) => void memories.delete(keyOf(ref)),
    close: () => scripts.close(),
  };
}

async function refuse({ metadata, status }: RawObject, message: string, { write, clock }: Context): Promise<void> {
  const earlier = setStatus.safeParse(status).data ?? {};
  const refused = refusedStatus(earlier, message, clock.now());

  if (refused.health?.message !== earlier.health?.message) await write.setStatus(applicationSetKind, metadata, refused);
}
