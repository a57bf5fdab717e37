// What a stage owes once its Applications are there: an unbroken soak, and then a verdict.

import type { AnalysisRun } from '../../../api/analysis.ts';
import { timestamp } from '../../../api/object.ts';
import { digestOf } from '../../../base/digest.ts';
import { verdictOf } from '../../../domain/analysis/verdict.ts';
import { parseDuration } from '../../../lang/duration.ts';
import { isDone, type Member } from '../ordering/decide.ts';
import { newRun, runName, runSpecAt } from './analysis.ts';
import { stageTitle, withStage, type PromotionRecord } from './record.ts';
import { command, paused, progressing, waiting, waysOn, type Snapshot, type Wait } from './snapshot.ts';

export interface Proving {
  record: PromotionRecord;
  /** Undefined if the stage may pass. */
  wait?: Wait;
  newRun?: AnalysisRun;
}

/** When its health last became Healthy, by its own account. That also shows a lapse which fell between two looks. */
export function healthySince({ app, standing }: Member, earlier: string | undefined): string | undefined {
  const { status, lastTransitionTime } = app.status?.health ?? {};
  if (status === 'Healthy') return lastTransitionTime ?? undefined;

  // A later commit can make it Missing with no harm to what runs.
  return standing.state === 'Done' ? earlier : undefined;
}

/** Starts, keeps or clears the clock of the soak. A refresh of a healthy Application leaves it running. */
export function withHealthNoted(
  record: PromotionRecord,
  index: number,
  members: Member[],
  now: number,
): PromotionRecord {
  const isWell = (member: Member): boolean =>
    isDone(member) || (member.standing.state === 'Unsure' && member.app.status?.health?.status === 'Healthy');

  if (!members.every(isWell)) {
    return withStage(record, index, { healthySince: undefined, healthDigest: undefined, analysisRun: undefined });
  }
  if (!members.every(isDone)) return record;

  const earlier = new Map(record.applications?.map((each) => [each.name, each.healthySince]));
  const healthDigest = digestOf(
    members.map((member) => [member.standing.proof, healthySince(member, earlier.get(member.app.metadata.name))]),
  );
  if (healthDigest === record.stages[index]?.healthDigest) return record;

  return withStage(record, index, { healthySince: new Date(now).toISOString(), healthDigest, analysisRun: undefined });
}

/** A bad verdict stands, even if the stage has lost its health since and would otherwise be measured again. */
export function analysisFailure(
  snapshot: Snapshot,
  record: PromotionRecord,
  index: number,
): PromotionRecord['outcome'] {
  const run = findRun(snapshot, record, index);
  const verdict = run && verdictOf(run);
  if (!run || (verdict?.kind !== 'failed' && verdict?.kind !== 'errored')) return undefined;

  const cause = `${stageTitle(snapshot.promotion, index)}: AnalysisRun ${run.metadata.name}: ${verdict.message}`;
  const reason = verdict.kind === 'failed' ? 'AnalysisFailed' : 'AnalysisError';

  return { phase: 'Failed', reason, message: `${cause}; ${waysOn(snapshot.promotion, 'measures again')}` };
}

/** For a stage whose Applications are all done. */
export function prove(snapshot: Snapshot, record: PromotionRecord, index: number, now: number): Proving {
  const { promotion, analysis } = snapshot;
  const title = stageTitle(promotion, index);

  const soak = parseDuration(promotion.spec.stages[index]?.soak ?? '0');
  const until = Date.parse(record.stages[index]?.healthySince ?? '') + (soak.ok ? soak.value : 0);
  if (now < until) {
    return { record, wait: progressing('Soaking', `${title} is healthy, and soaks until ${timestamp(until)}`, until) };
  }

  if (!promotion.spec.stages[index]?.analysis) return { record };
  if (analysis.outdated !== undefined) return { record, wait: waiting('Outdated', `${title}: ${analysis.outdated}`) };

  const name = runName(snapshot, record, index);
  const named = withStage(record, index, { analysisRun: name });
  const analysing = (detail: string): Wait => progressing('Analysing', `${title}: AnalysisRun ${name}: ${detail}`);

  const run = findRun(snapshot, named, index);
  if (!run) {
    // The name is stored first, so that a crash cannot leave a verdict that nobody looks for.
    const isStored = promotion.status?.stages?.[index]?.analysisRun === name;
    const spec = runSpecAt(snapshot, record, index);
    const wait = analysing('no analysis engine has started it yet');

    if (!isStored) return { record: named, wait: { ...wait, until: now } };
    return { record: named, wait, ...(spec?.ok && { newRun: newRun(snapshot, name, spec.value) }) };
  }

  const verdict = verdictOf(run);
  if (verdict.kind === 'passed') return { record: named };
  if (verdict.kind !== 'undecided') return { record: named, wait: analysing(verdict.message) };

  const message = `${analysing(verdict.message).message}; ${command(promotion, 'retry')} measures again, \`abort\` gives up`;
  return { record: named, wait: { ...paused('AnalysisInconclusive', message), state: 'stalled' } };
}

function findRun({ analysis }: Snapshot, record: PromotionRecord, index: number): AnalysisRun | undefined {
  return analysis.runs.find(({ metadata }) => metadata.name === record.stages[index]?.analysisRun);
}
