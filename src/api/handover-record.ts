// What a Handover remembers, what it marks on cluster Secrets, and what a person may ask of it. Status is only a view.

import * as z from 'zod';
import { refuse, type Result } from '../base/result.ts';
import { parseJson } from '../lang/json.ts';
import { REQUEST_ANNOTATION } from './cell-request.ts';
import { forceAnswer } from './handover.ts';
import { parseWith } from './kind.ts';
import { RECORD_ANNOTATION } from './labels.ts';
import type { KubeObject } from './object.ts';

/** On a cluster Secret, followed by a Cell's name: the token of the release that the cluster is in. */
export const RELEASING_ANNOTATION_PREFIX = 'releasing.okra.mumo.co/';

/** On a cluster Secret, `"true"`: its ClusterSet has learnt from the cluster's source that it no longer exists. */
export const GONE_ANNOTATION = 'okra.mumo.co/cluster-gone';

/** A Secret can be deleted and its name reused, so a cluster is also known by its server and its ClusterSet's id. */
const place = z.object({ cluster: z.string(), server: z.string().optional(), id: z.string().optional() });

const holder = place.extend({
  /** The label is written only from `cleared` on, so a cluster that was merely `chosen` has started nothing. */
  stage: z.enum(['chosen', 'cleared', 'labelled']),
  /** When the label was first seen, in milliseconds. */
  since: z.number().optional(),
});

const release = place.extend({
  /** Tells this release from every other of the same cluster. */
  token: z.string(),
  /** The label that it is known to have had. After a `new` one, delivery may be just about to start its work. */
  label: z.enum(['new', 'old']).optional(),
});

const record = z.object({
  format: z.literal(1),
  /** Of the Handover. A record that was copied from another knows nothing of what happened since. */
  uid: z.string().optional(),
  holder: holder.optional(),
  /** The clusters whose work may be running. The holder stays among them until it is cleared. */
  releases: z.array(release),
  /** Until the first holder is cleared: the clusters that have been put among the releases as a precaution. */
  firstRound: z.array(z.string()).optional(),
  /** The clusters that a person has forced, until this handover is over. */
  forced: z.array(z.string()).optional(),
  answer: forceAnswer.optional(),
});

const forceRequest = z.strictObject({
  /** A Handover acts on each id once. */
  id: z.string().min(1).max(100),
  action: z.literal('force'),
  cluster: z.string().max(253),
  /** The token of the release that the person saw. */
  release: z.string().max(100),
});

export type Place = z.infer<typeof place>;
export type Holder = z.infer<typeof holder>;
export type Release = z.infer<typeof release>;
export type HandoverRecord = z.infer<typeof record>;
export type ForceRequest = z.infer<typeof forceRequest>;

/** Undefined if it has none that can be read. */
export function recordOn({ metadata }: KubeObject): HandoverRecord | undefined {
  return record.safeParse(parseJson(metadata.annotations?.[RECORD_ANNOTATION] ?? '')).data;
}

/** The request on this Handover, answered or not. Undefined when there is none. */
export function forceRequestOn({ metadata }: KubeObject): Result<ForceRequest> | undefined {
  const text = metadata.annotations?.[REQUEST_ANNOTATION];
  if (text === undefined) return undefined;

  const value = parseJson(text);
  return value === undefined ? refuse('it is not JSON') : parseWith(forceRequest, value);
}

export function releaseMarkOn({ metadata }: KubeObject, cell: string): string | undefined {
  return metadata.annotations?.[RELEASING_ANNOTATION_PREFIX + cell];
}

export function isConfirmedGone({ metadata }: KubeObject): boolean {
  return metadata.annotations?.[GONE_ANNOTATION] === 'true';
}
