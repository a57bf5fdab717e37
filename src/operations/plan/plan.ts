// What a plan says. This is what `okractl plan -o json` prints, so it only ever grows.

export interface CellPlan {
  cell: { name: string; namespace: string };
  /** The version that is stable before the first stage, or that the Cell adopts in it. */
  stableVersion?: string | undefined;
  desiredVersion?: string | undefined;
  /** Highest first. */
  versions: VersionChoice[];
  /** Where the traffic is now. */
  backends: Share[];
  stages: Stage[];
  /** Shut now, and taken to open. */
  gates: Gate[];
  /** With `spec.applications`: how each new cluster stands now. */
  applications?: { cluster: string; ready: number; needed: number }[] | undefined;
  /** Without the drain, and with no time for people, health checks or calls. */
  durationSeconds: number;
  drainSeconds: number;
  /** The Cell's status after the last stage. */
  outcome: { phase: string; reason: string; message: string; safeToDelete: string[] };
  /** Why the next rollout would be refused, though the Cell ends `Healthy`. */
  nextRefusal?: string | undefined;
  warnings: string[];
  notPreviewed: string[];
}

export interface VersionChoice {
  version: string;
  backends: number;
  chosen: boolean;
  reason: string;
  message: string;
}

/** An attached backend. */
export interface Share {
  /** What the router knows it by: an ARN, a DNS name or a Service's name. */
  id: string;
  name: string;
  cluster?: string | undefined;
  version?: string | undefined;
  /** In percent. */
  weight: number;
  standby?: boolean | undefined;
}

export interface Stage {
  kind:
    | 'Sync'
    | 'Adopt'
    | 'Attach'
    | 'Step'
    | 'Promote'
    | 'Return'
    | 'Rollback'
    | 'Spread'
    | 'Handover'
    | 'Freeze'
    | 'Drain';
  /** From 0, as in the Cell's status. */
  stepIndex?: number | undefined;
  title: string;
  /** At its end. */
  backends: Share[];
  awsChanges: AwsChange[];
  waits: { for: Cause; seconds: number }[];
  /** The commands that a person must run. */
  needs: string[];
  notes: string[];
}

export type Cause = 'pause' | 'analysis' | 'checks' | 'dns' | 'drain' | 'freeze' | 'delay';

export interface AwsChange {
  /** The call, as IAM names it. */
  action: string;
  summary: string;
  /** What it writes, by ARN or DNS name. */
  weights?: Record<string, number> | undefined;
}

export interface Gate {
  reason: string;
  message: string;
}
