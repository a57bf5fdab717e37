// Keeps automated sync from undoing a rollback. The mark is in status, so neither Git nor a parent Application resets it.

import { revisionsOf, sourcesOf } from '../../../api/application-source.ts';
import type { Application } from '../../../api/application.ts';
import { digestOf } from '../../../base/digest.ts';
import type { Rendering } from '../../../domain/application/rendering.ts';
import type { Target } from '../target.ts';
import { noteIn } from './run-id.ts';

const digests = new WeakMap<Rendering, string>();

export function manifestsDigest(rendering: Rendering): string {
  const digest = digests.get(rendering) ?? digestOf(rendering.objects.map(({ object }) => object));

  digests.set(rendering, digest);
  return digest;
}

/** The note for a sync that goes back from `target`. If that cannot be read now, the last revision seen stands in. */
export function heldBackNote({ spec, status }: Application, target: Target | undefined): string {
  return (target ? fingerprints(target) : [digestOf([sourcesOf(spec), revisionsOf(status?.sync ?? {})])]).join(' ');
}

export function isHeldBack({ status }: Application, target: Target): boolean {
  const held = noteIn(status?.operationState?.operation, 'held-back')?.split(' ');
  return held !== undefined && fingerprints(target).some((fingerprint) => held.includes(fingerprint));
}

/** A commit to other files changes the first, and a chart that draws random values changes the last. */
function fingerprints({ sources, revisions, rendering }: Target): string[] {
  return [digestOf([sources, revisions]), rendering.contentKey, manifestsDigest(rendering)];
}
