// The AWSTargetGroup controller: says whether an object names a target group. Health is in the Cell's status.

import { VERSION_LABEL } from '../../api/labels.ts';
import type { Report } from '../../api/status.ts';
import { targetGroupKind, type TargetGroup } from '../../api/target-group.ts';
import { targetGroupName } from '../../domain/target-group.ts';
import { parseVersion } from '../../domain/version.ts';
import type { Controller } from '../../runtime/controller.ts';
import { ERROR_PHASE, READY_PHASE } from './notices.ts';

export function targetGroupController(): Controller<TargetGroup> {
  return {
    name: 'awstargetgroup',
    kind: targetGroupKind,
    watches: [],
    access: [],
    concurrency: 4,
    errorPhase: ERROR_PHASE,
    reconcile: (group) => Promise.resolve({ report: assessTargetGroup(group) }),
  };
}

export function assessTargetGroup({ metadata, spec }: TargetGroup): Report {
  const name = targetGroupName(spec?.arn ?? '');

  if (!name) {
    const example = 'arn:aws:elasticloadbalancing:REGION:ACCOUNT:targetgroup/NAME/ID';
    const message = `spec.arn is not the ARN of a target group; write ${example}`;
    return { state: 'stalled', phase: ERROR_PHASE, reason: 'InvalidARN', message, fields: {} };
  }

  // It is ready with no version too, since a Cell may read the version from a label of its own choice.
  const version = parseVersion(metadata.labels?.[VERSION_LABEL] ?? '');
  const [reason, detail] = version
    ? ['Registered', `at version ${version}`]
    : ['NoVersion', `with no version such as 1.2.3 in its label ${VERSION_LABEL}`];

  return { state: 'ready', phase: READY_PHASE, reason, message: `target group ${name} ${detail}`, fields: {} };
}
