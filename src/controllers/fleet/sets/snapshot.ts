// What is known of an ApplicationSet when it is decided on, and the changes that can come of that.

import type { ApplicationSet } from '../../../api/application-set.ts';
import type { Application } from '../../../api/application.ts';
import type { KubeObject } from '../../../api/object.ts';
import type { Result } from '../../../base/result.ts';
import type { NamedCluster } from '../../../domain/application/destination.ts';
import type { Freezes } from '../../../domain/freeze.ts';

/** The reasons are Argo CD's, but for the first. */
export interface Problem {
  reason:
    | 'InvalidSpec'
    | 'ApplicationGenerationFromParamsError'
    | 'RenderTemplateParamsError'
    | 'ApplicationValidationError'
    | 'CreateApplicationError'
    | 'UpdateApplicationError'
    | 'DeleteApplicationError'
    | 'ApplicationSetRolloutError';
  message: string;
}

/** One generated Application, beside the one that has its name. */
export interface Candidate {
  generated: Application;
  live: Application | undefined;
  /** As it is to be stored, which is `live` itself if nothing differs. A refusal leaves it alone. */
  target: Result<Application>;
}

export interface Snapshot {
  set: ApplicationSet;
  graceMs: number;
  candidates: Candidate[];
  /** Why the candidates may not be all that the set means. */
  gaps: Problem[];
  /** When a generator is next to be asked. */
  staleAt: number;
  /** No answer that the candidates rest on is older. */
  askedAt: number;
  /** The most candidates that there have been within the last grace period. */
  peak: number;
  /** The Applications that the set controls. */
  owned: Application[];
  clusters: NamedCluster[];
  freezes: Freezes;
}

export type Change =
  | { action: 'create'; app: Application }
  | { action: 'update'; app: KubeObject; patch: object }
  /** `patch` comes first, and takes away the finalizer that would delete its resources. */
  | { action: 'delete'; app: Application; patch: object | undefined };
