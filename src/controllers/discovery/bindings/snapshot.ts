// All that a decision about one AWSTargetGroupBinding rests on, and what it can ask for.

import type { AwsBinding } from '../../../api/aws-binding.ts';
import type { Node, Pod } from '../../../api/workloads.ts';
import {
  targetKey,
  type ExistingTargetGroup,
  type HealthCheck,
  type NewTargetGroup,
  type RegisteredTarget,
  type Target,
} from '../../../domain/target-group.ts';
import type { Notice } from '../notices.ts';
import type { Entry, UnclearEntry } from './entries.ts';
import type { BindingRecord } from './record.ts';

/** One cluster's nodes or pods, whichever the entry asks for, or why they are not known. */
export type ClusterView = { cluster: string } & ({ nodes: Node[] } | { pods: Pod[] } | { unknown: Notice });

export interface SeenEntry extends Entry {
  views: ClusterView[];
}

/** A TargetGroupBinding of the AWS Load Balancer Controller. */
export interface Rival {
  arn: string;
  description: string;
  /** It leaves alone the targets that it did not register. */
  shares: boolean;
}

export interface ClusterFindings {
  entries: (SeenEntry | UnclearEntry)[];
  /** The names of all cluster Secrets in the namespace. */
  secretNames: string[];
  rivals: Rival[];
  /** Whether some cluster has yet to answer for the first time which TargetGroupBindings it has. */
  awaitsRivals: boolean;
  /** The same of their nodes or pods. */
  awaitsTargets: boolean;
  /** By ARN, the AWSTargetGroups that come from a TargetGroupBinding in a cluster that cannot be asked now. */
  discovered: ReadonlyMap<string, string>;
}

export interface Group extends ExistingTargetGroup {
  tags: Record<string, string>;
  targets: RegisteredTarget[];
}

export type GroupView = { state: 'found'; group: Group } | { state: 'gone' } | { state: 'unknown'; notice: Notice };

/** What AWS has under the name of the group that the binding would create. */
export type Site =
  | { state: 'taken'; arn: string; owner: string | undefined }
  | { state: 'free'; region: string | undefined; vpcID: string | Notice }
  | { state: 'unknown'; notice: Notice };

/** Another binding, in any namespace that may use AWS. */
export interface Sibling {
  binding: AwsBinding;
  record: BindingRecord;
}

/** A call that failed. */
export interface Setback {
  notice: Notice;
  retryAt: number;
  /** Whether AWS certainly did not carry it out. */
  certain: boolean;
}

export interface Snapshot extends ClusterFindings {
  binding: AwsBinding;
  record: BindingRecord;
  /** By ARN: the group in the spec, and those in the record. */
  groups: ReadonlyMap<string, GroupView>;
  /** Only while a group is to be created, or may have been. */
  site: Site | undefined;
  siblings: Sibling[];
  /** Why the other bindings may have changed unseen. */
  outdated: string | undefined;
  /** By `attemptKey`. */
  setbacks: ReadonlyMap<string, Setback>;
}

export type TargetAction = { verb: 'register' | 'deregister'; arn: string; targets: Target[] };

export type GroupAction =
  | { verb: 'create'; region: string | undefined; group: NewTargetGroup }
  | { verb: 'tag'; arn: string; tags: Record<string, string> }
  | { verb: 'check'; arn: string; healthCheck: HealthCheck }
  | { verb: 'delete'; arn: string };

export type Action = TargetAction | GroupAction;

export interface Steps {
  actions: Action[];
  notices: Notice[];
}

export function attemptKey(action: { verb: Action['verb']; arn?: string }, target?: Target): string {
  return [action.verb, action.arn, target && targetKey(target)].join(' ');
}

/** The action, unless it has just failed. Its last failure shows until it succeeds. */
export function attempt({ setbacks }: Snapshot, action: GroupAction, now: number): Steps {
  const setback = setbacks.get(attemptKey(action));
  if (!setback) return { actions: [action], notices: [] };

  return { actions: setback.retryAt <= now ? [action] : [], notices: [setback.notice] };
}
