// How text that is too long is fitted into a name or a label.

import { createHash } from 'node:crypto';
import { MAX_LABEL } from './name-rules.ts';

const HASH_LENGTH = 8;

/** An object's name can be four times as long as a label's value. */
export function labelValueFrom(objectName: string): string {
  return shorten(objectName, MAX_LABEL);
}

export function shorten(text: string, limit: number): string {
  if (text.length <= limit) return text;

  const hash = createHash('sha256').update(text).digest('hex').slice(0, HASH_LENGTH);
  const start = text.slice(0, limit - HASH_LENGTH - 1).replace(/[-.]+$/, '');
  return `${start}-${hash}`;
}
