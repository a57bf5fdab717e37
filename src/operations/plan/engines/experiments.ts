// Experiments whose Pods are available at once.

import { isCompleted } from '../../../api/analysis-status.ts';
import { analysisRunKind } from '../../../api/analysis.ts';
import { experimentKind, type Experiment } from '../../../api/experiment.ts';
import { isControlledBy } from '../../../api/object.ts';
import { act } from '../../../controllers/analysis/experiments/act.ts';
import { childName, named, newReplicaSet, newRun } from '../../../controllers/analysis/experiments/children.ts';
import { endRuns } from '../../../controllers/analysis/experiments/decide.ts';
import { nextStatus } from '../../../controllers/analysis/experiments/status.ts';
import type { Snapshot } from '../../../controllers/cell/snapshot.ts';
import { refersTo } from '../../../domain/analysis/template-ref.ts';
import { experimentRuns } from '../../../domain/experiment/runs.ts';
import type { ClusterCopy } from '../cluster-copy.ts';

/** One pass of an engine. Resolves to when time alone changes the Experiment. */
export async function advanceExperiment(
  copy: ClusterCopy,
  experiment: Experiment,
  { templates, experimentRuns: allRuns }: Snapshot,
): Promise<number | undefined> {
  const { spec, metadata } = experiment;

  const runs = allRuns.filter((run) => isControlledBy(run, experiment));
  const replicaSets = spec.templates.map((template) => ({
    ...newReplicaSet(experiment, template),
    status: { availableReplicas: template.replicas ?? 1 },
  }));
  const children = { runs, replicaSets, services: [] };

  if (isCompleted(experiment.status?.phase)) {
    await act(endRuns(children), copy);
    return undefined;
  }

  const { status, wakeAt } = nextStatus({ ...children, experiment, templates, unreadable: [] }, copy.now);
  await copy.setStatus(experimentKind, metadata, status);

  const wanted = experimentRuns(spec, (ref) => templates.find((template) => refersTo(ref, template)));
  for (const run of wanted.ok ? wanted.value : []) {
    if (!named(runs, childName(experiment, run.name))) await copy.create(analysisRunKind, newRun(experiment, run));
  }

  return wakeAt;
}
