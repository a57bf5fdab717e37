// A Handover's next write. Three things keep the label on one Secret, even when a former leader's write arrives late:
//
// - Whatever is done to a Secret is in the record first, and the record changes only from the version that was read.
// - The label is written only to the version of the Secret that was read while the record allowed it.
// - A release always writes to the Secret, labelled or not, and so spoils any such write that is still on its way.

import { isDeepStrictEqual } from 'node:util';
import type { Secret } from '../../api/core.ts';
import {
  recordOn,
  releaseMarkOn,
  RELEASING_ANNOTATION_PREFIX,
  type HandoverRecord,
} from '../../api/handover-record.ts';
import type { Handover } from '../../api/handover.ts';
import { ACTIVE_LABEL_PREFIX, FINALIZER, RECORD_ANNOTATION } from '../../api/labels.ts';
import type { Report } from '../../api/status.ts';
import { chooseHolder, clearHolder, isWayClear, noteLabel, startingRecord } from './holder.ts';
import {
  answerRequest,
  bystanders,
  endReleases,
  releaseBusyBystanders,
  releaseEveryoneAtFirst,
  releaseStrays,
} from './releases.ts';
import { cellOf, isFenced, othersReleasing, secretFor, secretNamed, type Situation } from './situation.ts';
import { reportOf } from './status.ts';

/** A merge patch, to be made only if the object is still as it was read. */
export interface Write {
  verb: 'record' | 'release' | 'activate' | 'unmark';
  object: Handover | Secret;
  patch: { metadata: { labels?: MapPatch; annotations?: MapPatch; finalizers?: string[] } };
}

type MapPatch = Record<string, string | null>;

export interface Decision {
  /** One at a time. Each brings the next pass. */
  write: Write | undefined;
  /** The clusters whose work it needs to see. */
  lookAt: Secret[];
  report: Report;
}

const RULES = [
  releaseEveryoneAtFirst,
  chooseHolder,
  noteLabel,
  releaseStrays,
  releaseBusyBystanders,
  answerRequest,
  endReleases,
  clearHolder,
];

export function decide(situation: Situation): Decision {
  const record = RULES.reduce((next, rule) => rule(situation, next), startingRecord(situation));

  const releasing = othersReleasing(record)
    .filter((release) => isFenced(situation, release))
    .flatMap((release) => secretFor(situation, release) ?? []);

  return {
    write:
      recordWrite(situation, record) ??
      releaseWrite(situation, record) ??
      activation(situation, record) ??
      unmarking(situation, record),
    lookAt: [...releasing, ...bystanders(situation, record)],
    report: reportOf(situation, record),
  };
}

function recordWrite(situation: Situation, record: HandoverRecord): Write | undefined {
  const { handover } = situation;
  const { finalizers = [] } = handover.metadata;

  const text = JSON.stringify(record);
  const isNeeded = mustFinish(situation, record);
  const isStored = isDeepStrictEqual(JSON.parse(text), recordOn(handover));
  if (isStored && isNeeded === finalizers.includes(FINALIZER)) return undefined;

  const others = finalizers.filter((finalizer) => finalizer !== FINALIZER);
  const metadata = {
    annotations: { [RECORD_ANNOTATION]: text },
    finalizers: isNeeded ? [...others, FINALIZER] : others,
  };

  return { verb: 'record', object: handover, patch: { metadata } };
}

/** A Handover that went in the middle would leave the work running nowhere. */
function mustFinish(situation: Situation, record: HandoverRecord): boolean {
  const { holder, releases } = record;
  if (releaseWrite(situation, record) ?? unmarking(situation, record)) return true;

  // With no Secret to label there is nothing to finish, and a namespace that is being deleted must not wait for one.
  const canFinish = holder !== undefined && secretNamed(situation, holder.cluster) !== undefined;
  if (situation.handover.metadata.deletionTimestamp && !canFinish) return false;

  return releases.length > 0 || (holder !== undefined && holder.stage !== 'labelled');
}

function releaseWrite(situation: Situation, { releases }: HandoverRecord): Write | undefined {
  const release = releases.find((one) => !isFenced(situation, one));
  const secret = release && secretNamed(situation, release.cluster);

  return secret && { verb: 'release', object: secret, patch: marks(situation, null, release.token) };
}

function activation(situation: Situation, record: HandoverRecord): Write | undefined {
  const { holder } = record;
  if (holder?.stage !== 'cleared' || !isWayClear(situation, record)) return undefined;

  const secret = secretNamed(situation, holder.cluster);
  return secret && { verb: 'activate', object: secret, patch: marks(situation, 'true', null) };
}

function unmarking(situation: Situation, { releases }: HandoverRecord): Write | undefined {
  const cell = cellOf(situation);

  const secret = situation.secrets.find(
    (one) => releaseMarkOn(one, cell) !== undefined && !releases.some(({ cluster }) => cluster === one.metadata.name),
  );
  const annotations = { [RELEASING_ANNOTATION_PREFIX + cell]: null };

  return secret && { verb: 'unmark', object: secret, patch: { metadata: { annotations } } };
}

function marks(situation: Situation, label: 'true' | null, token: string | null): Write['patch'] {
  const cell = cellOf(situation);

  return {
    metadata: {
      labels: { [ACTIVE_LABEL_PREFIX + cell]: label },
      annotations: { [RELEASING_ANNOTATION_PREFIX + cell]: token },
    },
  };
}
