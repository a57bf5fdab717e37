// Tries each query of each Cell and Check once, through the providers that okrad uses.

import type { Measurement } from '../../../api/analysis-status.ts';
import { cellKind, type Cell } from '../../../api/cell.ts';
import { checkKind, type Check } from '../../../api/check.ts';
import { controllerOf } from '../../../api/object.ts';
import type { Reader } from '../../../clients/kube/access.ts';
import { measure } from '../../../controllers/analysis/measure.ts';
import { hadNoData } from '../../../domain/analysis/no-data.ts';
import type { MetricPlan } from '../../../domain/analysis/plan.ts';
import { isBuiltinProvider, queryOf } from '../../../domain/analysis/providers.ts';
import { isInUse } from '../../../domain/analysis/settings.ts';
import { viewCell } from '../cells.ts';
import { soleOkrad, type Okrad } from '../deployments.ts';
import { settled, type Family, type Probe, type Visit } from '../family.ts';
import { probeEach, titleOf } from '../objects.ts';
import { queriesOfCell, queriesOfCheck, versionToTry, type Query } from '../queries.ts';
import { outOfReach, RUN_IN_POD, withoutAwsIdentity } from '../reach.ts';
import { explained, fail, hindered, pass, skipped, unknown, warn, type Verdict } from '../verdict.ts';

interface Asker {
  visit: Visit;
  okrad: Okrad | undefined;
  engine: 'builtin' | 'external';
}

const CORRECT_SPEC = 'correct the spec';
const ONLY_A_RUN = 'to try it, create an AnalysisRun from its template';
const MAX_SHOWN_VALUE = 60;

export const analysisFamily: Family = {
  name: 'analysis',

  async plan(visit) {
    const okrad = await soleOkrad(visit.okrads);

    // When it cannot be told, nothing is refused that only the built-in engine would refuse.
    const engine = await visit.daemon.analysisEngine(visit.cluster, okrad?.analysis ?? 'auto').then(
      ({ mode }) => mode,
      () => 'external' as const,
    );

    const probes = await Promise.all([
      probeEach(visit, cellKind, (cell) => probeCell({ visit, okrad, engine }, cell)),
      probeEach(visit, checkKind, (check) => probeCheck({ visit, okrad, engine: 'builtin' }, check)),
    ]);
    return probes.flat();
  },
};

async function probeCell(asker: Asker, cell: Cell): Promise<Probe[]> {
  const title = titleOf(cell);

  const view = await viewCell(asker.visit, cell, asker.engine);
  if (!view.ok) {
    return [settled(title, explained('unknown', `its queries are not known: ${view.problem}`, CORRECT_SPEC))];
  }

  const { settings, outdated, catalog } = view.value.situation;
  const version = versionToTry(view.value);
  const unread = outdated.analysis ?? outdated.clusterTemplates ?? outdated.experiments;

  const parts = queriesOfCell(view.value);
  const problems = new Set([settings.problem ?? [], parts.flatMap((part) => (part.ok ? [] : part.problem))].flat());

  // A template that could not be read looks like one that does not exist.
  const verdicts = [...problems].map((problem) =>
    unread === undefined
      ? explained('fail', problem, CORRECT_SPEC)
      : unknown(unread, 'run the doctor as someone who may read that'),
  );
  if (cell.spec?.checks?.length && !catalog.versions.includes(version)) {
    verdicts.push(skipped('its checks are about backends, and it has none to ask about', 'run the doctor once it has'));
  }

  const queries = distinct(parts.flatMap((part) => (part.ok ? part.value : [])));

  return [
    ...verdicts.map((verdict) => settled(title, verdict)),
    ...queries.map((query) =>
      probeQuery(asker, `${title} at ${version}: ${query.name}`, cell.metadata.namespace, query),
    ),
  ];
}

/** Several steps often use one template. */
function distinct(queries: Query[]): Query[] {
  const keyed = queries.map((query): [string, Query] => {
    const secrets = query.args.filter(({ valueFrom }) => valueFrom);
    return [JSON.stringify([query.plan.shown, secrets]), query];
  });

  return [...new Map(keyed).values()];
}

/** Those that a Cell made are tried with the Cell. */
function probeCheck(asker: Asker, check: Check): Probe[] {
  if (controllerOf(check)?.kind === cellKind.kind) return [];

  const title = titleOf(check);
  const queries = queriesOfCheck(title, check.spec.analysis);

  return queries.ok
    ? queries.value.map((query) => probeQuery(asker, title, check.metadata.namespace, query))
    : [settled(title, explained('fail', queries.problem, CORRECT_SPEC))];
}

function probeQuery(asker: Asker, subject: string, namespace: string | undefined, { plan, args }: Query): Probe {
  const obstacle = obstacleTo(asker, plan);
  if (obstacle) return settled(subject, obstacle);

  const { aws, cluster, controlNamespace, environment, clock } = asker.visit;

  async function run(signal: AbortSignal): Promise<Verdict> {
    // A Secret that the caller may not read is no fault of the query.
    const unread: unknown[] = [];
    const live: Reader = {
      list: (kind, query) => cluster.list(kind, query),
      get: (kind, ref) =>
        cluster.get(kind, ref).catch((error: unknown) => {
          unread.push(error);
          throw error;
        }),
    };

    const context = { aws, controlNamespace, environment, namespace: namespace ?? '', live, clock, signal };
    const { measurement } = await measure(plan, args, context);

    return unread.length > 0 ? hindered(unread[0]) : judge(plan, measurement);
  }

  return { subject, run };
}

/** Why the query is not sent. */
function obstacleTo({ visit, okrad, engine }: Asker, { providerName, shown }: MetricPlan): Verdict | undefined {
  const { web, prometheus, datadog } = shown.provider;

  if (providerName === 'job') return skipped('a job metric is not run', ONLY_A_RUN);
  if (!isBuiltinProvider(providerName)) return skipped(`only Argo Rollouts can ask ${providerName}`, ONLY_A_RUN);

  // From here, localhost may be `kubectl proxy`, which would add the caller's credentials to any write.
  if (web?.method && web.method !== 'GET' && !visit.allowPost) {
    return skipped(
      'it is not a GET, so it might change something',
      'if it is safe to send from here, pass --allow-post',
    );
  }

  if (datadog && !datadog.secretRef?.namespaced) {
    if (engine === 'external') return skipped('its keys are those of Argo Rollouts', ONLY_A_RUN);

    if (!datadog.secretRef?.name && okrad?.variables.includes('DD_API_KEY') && !visit.environment.DD_API_KEY) {
      return skipped(
        "its keys are in okrad's environment",
        `set DD_ADDRESS, DD_API_KEY and DD_APP_KEY, or ${RUN_IN_POD}`,
      );
    }
  }

  return outOfReach(visit, web?.url ?? prometheus?.address ?? '');
}

function judge(plan: MetricPlan, measurement: Measurement): Verdict {
  const { phase, value, message = '' } = measurement;
  const { cloudWatch, prometheus } = plan.shown.provider;
  const identity =
    cloudWatch || isInUse(prometheus?.authentication?.sigv4) ? " (with this machine's AWS identity)" : '';

  if (phase === 'Running') return unknown('the provider is limiting requests', 'run the doctor again later');

  if (value === undefined) {
    const remedy = message.startsWith('cannot reach')
      ? `check the address; if only okrad's network reaches it, ${RUN_IN_POD}`
      : 'correct the query, or the settings and credentials of its provider';

    return withoutAwsIdentity(message) ?? fail(message + identity, remedy);
  }

  if (hadNoData(measurement)) {
    return warn(
      `it has no data: ${queryOf(plan)}${identity}`,
      'that is usual while a version has no traffic; otherwise correct its names and labels',
    );
  }

  // A web metric may name an address that only this machine reaches, and the report may go to a shared log.
  const isPrivate = plan.providerName === 'web' && !/^(-?[\d.]+|true|false)$/.test(value);
  const shown = value.length > MAX_SHOWN_VALUE ? `${value.slice(0, MAX_SHOWN_VALUE)}…` : value;
  const answered = `it answered${isPrivate ? '' : ` ${shown}`}${identity}`;

  if (phase === 'Successful') return pass(`${answered}, which passes`);
  if (phase === 'Error') {
    return fail(`${answered}, which cannot be judged${isPrivate ? '' : `: ${message}`}`, 'correct its conditions');
  }

  return warn(`${answered}, which is ${phase}`, 'unless a rollout should stop on this value, correct its conditions');
}
