// What a Cell's decisions are made from.

import type { AnalysisRun, AnalysisTemplate } from '../../api/analysis.ts';
import type { Blocklist } from '../../api/blocklist.ts';
import type { Cell } from '../../api/cell.ts';
import type { Check } from '../../api/check.ts';
import type { Experiment } from '../../api/experiment.ts';
import type { Pause } from '../../api/pause.ts';
import type { ReplicaSet } from '../../api/replica-set.ts';
import type { Freezes } from '../../domain/freeze.ts';
import type { Catalog } from './backends.ts';
import type { Fleet } from './fleet.ts';
import type { Router } from './router.ts';
import type { Everywhere, RouterObjects } from './routers/objects.ts';
import type { Settings } from './settings.ts';

/** How okrad is set up. */
export interface Setup {
  engine: 'builtin' | 'external';
  controlNamespace: string;
}

/** The objects, as they were read. */
export interface Snapshot extends RouterObjects, Setup {
  cell: Cell;
  blocklist: Blocklist | undefined;
  /** The children that are labelled with the Cell's name. */
  runs: AnalysisRun[];
  pauses: Pause[];
  experiments: Experiment[];
  /** The runs of those Experiments. */
  experimentRuns: AnalysisRun[];
  /** All in the Cell's namespace, since another's may have a name that the Cell wants. */
  checks: Check[];
  /** Those of the Cell's namespace, and the cluster-scoped ones. */
  templates: AnalysisTemplate[];
  /** Those that its experiment steps name. */
  replicaSets: ReplicaSet[];
  /** Why some of those lists may be out of date, by what needs them. */
  outdated: Record<'backends' | 'analysis' | 'clusterTemplates' | 'experiments' | 'checks', string | undefined>;
  everywhere: Everywhere;
  /** Empty outside the control namespace. */
  fleet: Fleet;
  freezes: Freezes;
}

/** The snapshot with what is derived from it once. Every rule takes this and a record, and gives a record. */
export interface Situation extends Snapshot {
  now: number;
  settings: Settings;
  router: Router;
  catalog: Catalog;
}
