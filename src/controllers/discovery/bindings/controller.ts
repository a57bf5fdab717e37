// The AWSTargetGroupBinding controller: follows nodes and pods, and keeps them registered in a target group.

import { awsBindingKind, type AwsBinding } from '../../../api/aws-binding.ts';
import { CLUSTER_SECRETS } from '../../../api/cluster-secret.ts';
import { secretKind } from '../../../api/core.ts';
import { keyOf } from '../../../api/object.ts';
import { targetGroupKind } from '../../../api/target-group.ts';
import type { Aws } from '../../../clients/aws/aws.ts';
import type { ClusterAccess } from '../../../runtime/clusters/access.ts';
import type { Controller, Outcome } from '../../../runtime/controller.ts';
import { ownFields } from '../../../runtime/status.ts';
import { ERROR_PHASE, needsPerson, reportOf } from '../notices.ts';
import { carryOut } from './act.ts';
import { decide, type Decision } from './decide.ts';
import { Memories } from './memories.ts';
import { arnsOf, observe, type Sources } from './observe.ts';
import { readRecord, type BindingRecord } from './record.ts';
import type { Snapshot } from './snapshot.ts';
import { Turns } from './turns.ts';
import { TargetWatches } from './watch.ts';

/** Enough to create a group, fill it and leave another. A binding that needs more goes to the back of the queue. */
const MAX_ROUNDS = 8;

export function awsBindingController(aws: Aws, access: ClusterAccess, syncPeriodMs: number): Controller<AwsBinding> {
  const watches = new TargetWatches(access);
  const turns = new Turns();
  const memories = new Memories(aws, syncPeriodMs);

  return {
    name: 'awstargetgroupbinding',
    kind: awsBindingKind,
    watches: [
      { kind: secretKind, selector: CLUSTER_SECRETS, concerns: 'namespace' },
      { kind: targetGroupKind, concerns: 'namespace' },
    ],
    access: [],
    // A binding waits for AWS, and one slow account must not hold up the others.
    concurrency: 500,
    errorPhase: ERROR_PHASE,

    async reconcile(binding, context) {
      const record = readRecord(binding);
      if (!record.ok) {
        const notices = [needsPerson('RecordUnreadable', record.problem)];
        return { report: reportOf('targets stay as they are', notices, ownFields(binding)) };
      }

      const sources = { aws, watches, readings: memories.of(binding, context.wake), context };
      const urgency = binding.status?.observedGeneration === binding.metadata.generation ? 'background' : 'normal';

      const snapshot = await observe(binding, record.value, urgency, sources);
      const decision = decide(snapshot, context.clock.now());
      if (isSettled(decision)) return outcomeOf(snapshot, decision, sources);

      return turns.take(arnsOf(binding, record.value), () => converge(binding, record.value, sources, memories));
    },

    forget(ref) {
      watches.release(keyOf(ref));
      memories.forget(keyOf(ref));
    },
    close: () => watches.close(),
  };
}

/** Only a fresh reading tells whether a target is already someone else's, so nothing is changed on an old one. */
async function converge(
  original: AwsBinding,
  recorded: BindingRecord,
  sources: Sources,
  memories: Memories,
): Promise<Outcome> {
  const { readings, context } = sources;
  let binding = original;
  let record = recorded;

  readings.expire();

  for (let round = 1; ; round++) {
    const snapshot = await observe(binding, record, 'normal', sources);
    const decision = decide(snapshot, context.clock.now());
    if (isSettled(decision)) return outcomeOf(snapshot, decision, sources);
    if (round > MAX_ROUNDS) return { wakeAt: context.clock.now() };

    if (decision.patch) {
      const { metadata } = await context.write.patch(awsBindingKind, binding.metadata, { metadata: decision.patch });
      if (metadata.deletionTimestamp !== undefined && decision.patch.finalizers.length === 0) return {};

      binding = { ...binding, metadata };
      record = decision.record;
    }

    for (const action of decision.actions) {
      await carryOut(action, readings, context);
      if (action.verb === 'deregister') memories.alertOthers(readings, action.arn);
    }
  }
}

function isSettled({ patch, actions }: Decision): boolean {
  return patch === undefined && actions.length === 0;
}

function outcomeOf(snapshot: Snapshot, { report, wakeAt = Infinity }: Decision, { readings }: Sources): Outcome {
  return {
    report,
    wakeAt: Math.min(wakeAt, readings.nextDue()),
    awaitsAnswer: snapshot.awaitsRivals || snapshot.awaitsTargets,
  };
}
