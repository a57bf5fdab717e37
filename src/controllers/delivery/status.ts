// What an Application's status says about its resources, in the shape that Argo CD gives it.

import { isDeepStrictEqual } from 'node:util';
import type { Source } from '../../api/application-source.ts';
import {
  HEALTH_STATUSES,
  type AppCondition,
  type Application,
  type ApplicationStatus,
  type Health,
  type ResourceStatus,
} from '../../api/application.ts';
import { timestamp } from '../../api/object.ts';
import { describeResource, resourceKey, type Resource, type ResourceRef } from '../../api/resource.ts';
import { listIn } from '../../domain/application/options.ts';
import { shortened } from '../../domain/text.ts';
import type { Found, Item, Present, Snapshot } from './snapshot.ts';
import { summaryOf } from './summary.ts';
import { optionsFor, waveOf } from './sync/steps.ts';
import type { Target } from './target.ts';

export type Finding = Pick<AppCondition, 'type' | 'message'>;

export interface Sight {
  /** Undefined when the sources could not be read. */
  target: Target | undefined;
  /** Undefined when the cluster could not be read. */
  snapshot: Snapshot | undefined;
  findings: Finding[];
}

const MISSING: Health = { status: 'Missing' };
const MAX_CONDITIONS = 20;
const LONGEST_CONDITION = 2000;
const LONGEST_HEALTH = 500;

/** It leaves the operation and the history as they are. */
export function describeApplication(app: Application, sight: Sight, now: number): ApplicationStatus {
  const { target, snapshot } = sight;
  const { status: earlier = {}, spec } = app;
  const { source, sources, destination, ignoreDifferences } = spec;

  const resources = snapshot?.declarations ? comparedResources(snapshot) : uncomparedResources(app, snapshot);
  const health =
    snapshot && (snapshot.declarations || resources.length > 0)
      ? worstHealth(resources, snapshot)
      : { status: 'Unknown' };
  const isAsBefore = health.status === earlier.health?.status;

  return {
    ...earlier,
    sync: {
      status: snapshot?.declarations ? syncStatusOf(app, snapshot) : 'Unknown',
      ...(target && revisionFieldsFor(spec, target.revisions)),
      comparedTo: { source, sources, destination, ignoreDifferences },
    },
    health: {
      ...health,
      lastTransitionTime: (isAsBefore ? earlier.health?.lastTransitionTime : undefined) ?? timestamp(now),
    },
    resources: resources.length > 0 ? resources : undefined,
    conditions: conditionsFor(earlier, [...sight.findings, ...(snapshot ? warningsIn(snapshot) : [])], now),
    ...(target && typeFieldsFor(app, target)),
    ...(snapshot && { summary: summaryOf([...snapshot.items, ...snapshot.others].flatMap(({ live }) => live ?? [])) }),
    controllerNamespace: app.metadata.namespace,
  };
}

/** A condition keeps its time for as long as its type stays. */
export function conditionsFor(
  { conditions = [] }: ApplicationStatus,
  findings: Finding[],
  now: number,
): AppCondition[] | undefined {
  if (findings.length === 0) return undefined;

  return findings.slice(0, MAX_CONDITIONS).map(({ type, message }) => ({
    type,
    message: shortened(message, LONGEST_CONDITION),
    lastTransitionTime: conditions.find((earlier) => earlier.type === type)?.lastTransitionTime ?? timestamp(now),
  }));
}

/** Argo CD uses the plural fields exactly when `sources` is set, even with one in it. */
export function revisionFieldsFor(
  { sources = [] }: { sources?: Source[] | undefined },
  revisions: string[],
): { revision?: string; revisions?: string[] } {
  return sources.length > 0 ? { revisions } : { revision: revisions[0] ?? '' };
}

export function isIgnoredWhenExtraneous(live: Resource): boolean {
  return listIn(live, 'argocd.argoproj.io/compare-options').includes('IgnoreExtraneous');
}

export function hasNewNamespaceMetadata({ spec: { syncPolicy }, status }: Application): boolean {
  if (!syncPolicy?.syncOptions?.includes('CreateNamespace=true')) return false;

  const applied = status?.operationState?.syncResult?.managedNamespaceMetadata;
  return !isDeepStrictEqual(syncPolicy.managedNamespaceMetadata ?? {}, applied ?? {});
}

function syncStatusOf(app: Application, { items, others }: Snapshot): string {
  const isSynced = items.every(({ inSync }) => inSync) && others.every(({ live }) => isIgnoredWhenExtraneous(live));
  return isSynced && !hasNewNamespaceMetadata(app) ? 'Synced' : 'OutOfSync';
}

function comparedResources({ items, others }: Snapshot): ResourceStatus[] {
  const declared = ({ declared: { object, wave }, inSync, objection, ...found }: Item): ResourceStatus => ({
    ...identityOf(found.ref, object),
    ...(objection === undefined
      ? { status: inSync ? 'Synced' : 'OutOfSync', health: healthOf(found) }
      : { status: 'Unknown' }),
    ...(wave !== 0 && { syncWave: wave }),
  });

  const extraneous = (found: Present): ResourceStatus => ({
    ...identityOf(found.ref, found.live),
    status: 'OutOfSync',
    health: healthOf(found),
    requiresPruning: true,
    ...(optionsFor(found.live, {}).Prune === 'confirm' && { requiresDeletionConfirmation: true }),
    ...(waveOf(found.live) !== 0 && { syncWave: waveOf(found.live) }),
  });

  return [...items.map(declared), ...others.map(extraneous)].sort((left, right) =>
    resourceKey(left) < resourceKey(right) ? -1 : 1,
  );
}

/** The list is kept, since it is all that says which kinds to look for later. */
function uncomparedResources({ status }: Application, snapshot: Snapshot | undefined): ResourceStatus[] {
  const found = new Map(snapshot?.others.map((each) => [resourceKey(each.ref), each]));

  return (status?.resources ?? []).map((entry) => {
    const present = found.get(resourceKey(entry));
    const absence = entry.requiresPruning || entry.hook ? undefined : MISSING;

    return { ...entry, status: 'Unknown', health: snapshot && (present ? healthOf(present) : absence) };
  });
}

function identityOf({ group, kind, namespace, name }: ResourceRef, { apiVersion }: Resource): ResourceStatus {
  return {
    ...(group && { group }),
    version: apiVersion.slice(apiVersion.indexOf('/') + 1),
    kind,
    ...(namespace && { namespace }),
    name,
  };
}

function healthOf({ live, health }: Found): Health | undefined {
  if (!live) return MISSING;

  return health?.message
    ? { status: health.status, message: shortened(health.message, LONGEST_HEALTH) }
    : health && { status: health.status };
}

function worstHealth(
  resources: ResourceStatus[],
  { items, others }: Snapshot,
): NonNullable<ApplicationStatus['health']> {
  const ignored = new Set(
    [...items, ...others]
      .filter(({ live }) => live?.metadata.annotations?.['argocd.argoproj.io/ignore-healthcheck'] === 'true')
      .map(({ ref }) => resourceKey(ref)),
  );
  if (items.some(({ objection }) => objection !== undefined)) return { status: 'Unknown' };

  const rank = ({ health }: ResourceStatus): number =>
    HEALTH_STATUSES.findIndex((status) => status === (health?.status ?? 'Healthy'));
  const worst = resources
    .filter((entry) => !ignored.has(resourceKey(entry)))
    .reduce<ResourceStatus>((left, right) => (rank(right) > rank(left) ? right : left), {});

  const { status = 'Healthy', message = status } = worst.health ?? {};
  return status === 'Healthy' ? { status } : { status, message: `${describeResource(worst)}: ${message}` };
}

function warningsIn({ declarations, items }: Snapshot): Finding[] {
  return [
    ...items.flatMap(({ declared: { title }, objection }) =>
      objection === undefined ? [] : { type: 'InvalidSpecError', message: `${title}: ${objection}` },
    ),
    ...items.flatMap(({ declared: { title }, sharedWith }) =>
      sharedWith === undefined
        ? []
        : {
            type: 'SharedResourceWarning',
            message: `${title} is part of Application ${sharedWith} too; declare it in only one`,
          },
    ),
    ...(declarations?.warnings ?? []),
  ];
}

function typeFieldsFor({ spec: { sources = [] } }: Application, { rendering: { types } }: Target): ApplicationStatus {
  const names = types.map((type) => type ?? '');
  return sources.length > 0
    ? { sourceType: undefined, sourceTypes: names }
    : { sourceType: names[0], sourceTypes: undefined };
}
