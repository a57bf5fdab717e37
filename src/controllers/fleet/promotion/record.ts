// What a Promotion remembers. It is kept in status, and this brings it in line with a spec that may have been edited.

import { timestamp } from '../../../api/object.ts';
import { progressOf, type Promotion, type PromotionProgress, type StageStatus } from '../../../api/promotion.ts';
import { digestOf } from '../../../base/digest.ts';

export interface PromotionRecord extends PromotionProgress {
  attempt: number;
  queueTime: string;
  stages: StageStatus[];
}

export function recordOf(promotion: Promotion, now: number): PromotionRecord {
  const { metadata, spec } = promotion;
  const stored = progressOf(promotion);
  const { attempt = 0, paused, lastRequest, outcome } = stored;

  const fresh = spec.stages.map((stage, index): StageStatus => ({
    name: stage.name ?? String(index + 1),
    phase: 'Pending',
    specDigest: digestOf(stage),
  }));

  if (stored.project !== spec.project || stored.revision !== spec.revision) {
    const queueTime = (attempt === 0 ? metadata.creationTimestamp : undefined) ?? timestamp(now);
    const { project, revision } = spec;

    return { project, revision, attempt: attempt + 1, queueTime, stages: fresh, paused, lastRequest };
  }

  // The first stage that was edited begins again, with no approval, and so does each after it.
  const edited = fresh.findIndex(({ specDigest }, index) => specDigest !== stored.stages?.[index]?.specDigest);
  const kept = (stored.stages ?? []).slice(0, edited < 0 ? fresh.length : edited);

  return {
    ...stored,
    attempt,
    queueTime: stored.queueTime ?? timestamp(now),
    stages: [...kept, ...fresh.slice(kept.length)],
    outcome: edited >= 0 && outcome?.phase === 'Succeeded' ? undefined : outcome,
  };
}

/** Only an edit or a request can make it go on. */
export function hasEnded({ metadata, status }: Promotion): boolean {
  return status?.outcome !== undefined && status.observedGeneration === metadata.generation;
}

/** The first stage that has not passed, or the number of stages. */
export function currentIndex({ stages }: PromotionRecord): number {
  const index = stages.findIndex(({ phase }) => phase !== 'Passed');
  return index < 0 ? stages.length : index;
}

export function withStage(record: PromotionRecord, index: number, changes: Partial<StageStatus>): PromotionRecord {
  return { ...record, stages: record.stages.map((stage, at) => (at === index ? { ...stage, ...changes } : stage)) };
}

/** Such as `stage 2 of 3 (staging)`. */
export function stageTitle({ spec: { stages } }: Promotion, index: number): string {
  const name = stages[index]?.name;
  return `stage ${index + 1} of ${stages.length}${name === undefined ? '' : ` (${name})`}`;
}
