// Who wrote a router object's weights, and how they want them treated.

import { PACE_ANNOTATION, RECORD_ANNOTATION } from '../../api/labels.ts';
import { controllerOf } from '../../api/object.ts';
import type { Objection, RouterConfig } from './plan.ts';

const MUMOSHU_HASH_ANNOTATION = 'alb-config-hash';

/** A Cell wrote these weights, rather than a person. */
export function isCells({ metadata }: RouterConfig): boolean {
  return metadata.annotations?.[RECORD_ANNOTATION] !== undefined;
}

/** A Cell of mumoshu/okra wrote these weights. If AWS never got them, applying them now would move traffic. */
export function isInherited(config: RouterConfig): boolean {
  const isMarked = config.metadata.annotations?.[MUMOSHU_HASH_ANNOTATION] !== undefined;
  return isMarked && controllerOf(config) !== undefined && !isCells(config);
}

export function isUrgent({ metadata }: RouterConfig): boolean {
  return metadata.annotations?.[PACE_ANNOTATION] === 'urgent';
}

export function suspension({ spec }: RouterConfig): Objection | undefined {
  if (!spec?.suspend) return undefined;

  return { reason: 'Suspended', message: 'spec.suspend is set, so nothing is written to AWS; unset it to go on' };
}
