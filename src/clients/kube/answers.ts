// The forms in which an API server answers with objects.

import * as z from 'zod';
import { rawObject, type RawObject } from '../../api/object.ts';
import { resource } from '../../api/resource.ts';

export interface Answers {
  object: z.ZodType<RawObject>;
  page: z.ZodType<Page>;
  deletion: z.ZodType<RawObject | { details?: { uid?: string | undefined } | undefined }>;
  event: z.ZodType<WatchEvent | { type: 'ERROR'; object: unknown }>;
}

export type WatchEvent =
  | { type: 'ADDED' | 'MODIFIED' | 'DELETED'; object: RawObject }
  | { type: 'BOOKMARK'; object: { metadata: { resourceVersion: string } } };

interface Page {
  metadata: { resourceVersion: string; continue?: string | undefined };
  /** Those of a built-in kind have no `apiVersion` or `kind`. */
  items: Pick<RawObject, 'metadata'>[];
}

/** Metadata keeps only the fields that okra reads: `managedFields` is often as large as the object. */
export const LEAN = answersWith(rawObject);

export const WHOLE = answersWith(resource);

function answersWith(object: typeof rawObject | typeof resource): Answers {
  const position = z.object({ resourceVersion: z.string() });
  const item = z.looseObject({ metadata: object.shape.metadata });

  return {
    object,
    page: z.object({ metadata: position.extend({ continue: z.string().optional() }), items: z.array(item) }),
    deletion: z.union([object, z.object({ details: z.object({ uid: z.string().optional() }).optional() })]),
    event: z.discriminatedUnion('type', [
      z.object({ type: z.enum(['ADDED', 'MODIFIED', 'DELETED']), object }),
      z.object({ type: z.literal('BOOKMARK'), object: z.object({ metadata: position }) }),
      z.object({ type: z.literal('ERROR'), object: z.unknown() }),
    ]),
  };
}
