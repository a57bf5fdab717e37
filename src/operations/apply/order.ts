// The order in which objects are applied: each after those that it needs.

import { analysisTemplateKind, clusterAnalysisTemplateKind } from '../../api/analysis.ts';
import { blocklistKind } from '../../api/blocklist.ts';
import { cellKind } from '../../api/cell.ts';
import { crdKind } from '../../api/crd.ts';
import { catalogKind } from '../lint/kinds.ts';
import type { Manifest } from '../manifests/manifest.ts';

const OTHERS = "other projects' kinds";
const OURS = "okra's other kinds";

/** A Cell may move traffic as soon as it exists, so all that could stop it comes first. */
const STAGES = [
  ['Namespace'],
  [crdKind.kind],
  ['ServiceAccount', 'Role', 'ClusterRole'],
  ['RoleBinding', 'ClusterRoleBinding', 'Secret', 'ConfigMap'],
  ['Service'],
  [OTHERS],
  [analysisTemplateKind.kind, clusterAnalysisTemplateKind.kind, blocklistKind.kind],
  [OURS],
  [cellKind.kind],
];

/** Within a stage, in the order of the files. */
export function inApplyOrder(manifests: Manifest[]): Manifest[] {
  return manifests.toSorted((left, right) => stageOf(left) - stageOf(right));
}

function stageOf({ object }: Manifest): number {
  const stageWith = (name: string): number => STAGES.findIndex((stage) => stage.includes(name));
  const own = stageWith(object.kind);

  return own >= 0 ? own : stageWith(catalogKind(object) ? OURS : OTHERS);
}
