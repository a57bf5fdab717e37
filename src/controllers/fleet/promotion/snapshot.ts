// All that a Promotion's decision depends on, and what the decision gives.

import type { AnalysisRun, AnalysisTemplate } from '../../../api/analysis.ts';
import type { ApplicationSet } from '../../../api/application-set.ts';
import type { RawObject } from '../../../api/object.ts';
import type { Promotion, PromotionProgress } from '../../../api/promotion.ts';
import type { Report } from '../../../api/status.ts';
import type { Result } from '../../../base/result.ts';
import type { Freezes } from '../../../domain/freeze.ts';
import type { Orders } from '../ordering/decide.ts';
import type { Applications } from '../ordering/release.ts';

export interface Snapshot {
  promotion: Promotion;
  controlNamespace: string;
  applications: Applications;
  /** The other Promotions of its namespace. */
  others: Promotion[];
  sets: ApplicationSet[];
  /** Why those three may no longer be true. */
  outdated?: string | undefined;
  freezes: Freezes;
  analysis: {
    engine: 'builtin' | 'external';
    /** Its own. */
    runs: AnalysisRun[];
    templates: AnalysisTemplate[];
    unreadable: { object: RawObject; problem: string }[];
    outdated?: string | undefined;
  };
  /** The repository's answer, while there is no commit yet. */
  resolved?: Result<string> | undefined;
}

export interface Decision {
  report: Report<PromotionProgress>;
  orders: Orders;
  newRun?: AnalysisRun | undefined;
  runsToEnd: AnalysisRun[];
  runsToDelete: AnalysisRun[];
  wakeAt?: number | undefined;
}

/** What a Promotion that has not ended is doing. */
export interface Wait extends Omit<Report, 'fields'> {
  until?: number | undefined;
}

export function progressing(reason: string, message: string, until?: number): Wait {
  return { state: 'reconciling', phase: 'Progressing', reason, message, until };
}

export function waiting(reason: string, message: string, until?: number): Wait {
  return { state: 'reconciling', phase: 'Waiting', reason, message, until };
}

export function paused(reason: string, message: string, until?: number): Wait {
  return { state: 'reconciling', phase: 'Paused', reason, message, until };
}

/** It goes on by itself once the cause is mended. */
export function mistake(reason: string, message: string): Wait {
  return { state: 'stalled', phase: 'Error', reason, message };
}

export function command({ metadata: { name, namespace } }: Promotion, verb: string, flags = ''): string {
  return `\`okractl ${verb} promotion ${name}${namespace === 'argocd' ? '' : ` -n ${namespace ?? ''}`}${flags}\``;
}

/** How a Promotion that has failed goes on. `effect` is what a retry does. */
export function waysOn(promotion: Promotion, effect: string): string {
  return `${command(promotion, 'retry')} ${effect} at the same commit; for a newer one, change spec.revision`;
}
