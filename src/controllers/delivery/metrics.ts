// Argo CD's main metrics, under its names and labels, so that its dashboards and alerts keep working.

import { Counter, Gauge, Histogram } from 'prom-client';
import { isUnderWay } from '../../api/application-operation.ts';
import { sourcesOf } from '../../api/application-source.ts';
import { isAutomated, projectNameOf, type Application } from '../../api/application.ts';
import { keyOf } from '../../api/object.ts';
import { registry } from '../../base/metrics.ts';
import { hasJustEnded } from './news.ts';

interface Subject {
  app: Application;
  server: string;
}

const registers = [registry];
const APP_LABELS = ['namespace', 'name', 'project'] as const;

/** The Applications that this process works on. */
const subjects = new Map<string, Subject>();

new Gauge({
  name: 'argocd_app_info',
  help: 'Always 1, with the state of an Application in its labels.',
  labelNames: [
    ...APP_LABELS,
    'autosync_enabled',
    'repo',
    'dest_server',
    'dest_namespace',
    'sync_status',
    'health_status',
    'operation',
  ],
  registers,
  collect() {
    this.reset();
    for (const subject of subjects.values()) this.set(infoOf(subject), 1);
  },
});

new Gauge({
  name: 'argocd_app_condition',
  help: "An Application's conditions, by their type.",
  labelNames: [...APP_LABELS, 'condition'],
  registers,
  collect() {
    this.reset();
    for (const { app } of subjects.values()) {
      for (const { type } of app.status?.conditions ?? []) this.inc({ ...labelsOf(app), condition: type });
    }
  },
});

const syncs = new Counter({
  name: 'argocd_app_sync_total',
  help: 'Syncs that have ended, by their phase.',
  labelNames: [...APP_LABELS, 'dest_server', 'phase', 'dry_run'],
  registers,
});

const syncSeconds = new Counter({
  name: 'argocd_app_sync_duration_seconds_total',
  help: 'The time that syncs have taken.',
  labelNames: [...APP_LABELS, 'dest_server'],
  registers,
});

const reconcileSeconds = new Histogram({
  name: 'argocd_app_reconcile',
  help: 'How long passes over Applications take, in seconds.',
  labelNames: ['namespace', 'dest_server'],
  buckets: [0.25, 0.5, 1, 2, 4, 8, 16],
  registers,
});

/** How to remove the series of each Application's counters. */
const removals = new Map<string, Map<string, () => void>>();

export function notePass(before: Application, subject: Subject, seconds: number): void {
  const { app, server } = subject;
  const key = keyOf(app.metadata);

  subjects.set(key, subject);
  reconcileSeconds.observe({ namespace: app.metadata.namespace, dest_server: server }, seconds);

  const state = app.status?.operationState;
  if (!state || !hasJustEnded(before, app)) return;

  const place = { ...labelsOf(app), dest_server: server };
  const outcome = { ...place, phase: state.phase, dry_run: String(state.operation.sync?.dryRun ?? false) };

  syncs.inc(outcome);
  syncSeconds.inc(
    place,
    Math.max(0, Date.parse(state.finishedAt ?? state.startedAt) - Date.parse(state.startedAt)) / 1000,
  );

  const remove = (): void => {
    syncs.remove(outcome);
    syncSeconds.remove(place);
  };
  removals.set(key, (removals.get(key) ?? new Map<string, () => void>()).set(JSON.stringify(outcome), remove));
}

export function forgetMetrics(key: string): void {
  subjects.delete(key);
  removals.get(key)?.forEach((remove) => remove());
  removals.delete(key);
}

function labelsOf(app: Application): Record<(typeof APP_LABELS)[number], string> {
  return { namespace: app.metadata.namespace ?? '', name: app.metadata.name, project: projectNameOf(app) };
}

function infoOf({ app, server }: Subject): Record<string, string> {
  const { spec, status, metadata } = app;
  const operation = isUnderWay(status?.operationState) ? 'sync' : '';

  return {
    ...labelsOf(app),
    autosync_enabled: String(isAutomated(app)),
    repo: (sourcesOf(spec)[0]?.repoURL ?? '').replace(/^(https?:\/\/)[^/]*@/, '$1').replace(/\.git$/, ''),
    dest_server: server,
    dest_namespace: spec.destination.namespace ?? '',
    sync_status: status?.sync?.status ?? 'Unknown',
    health_status: status?.health?.status ?? 'Unknown',
    operation: metadata.deletionTimestamp === undefined ? operation : 'delete',
  };
}
