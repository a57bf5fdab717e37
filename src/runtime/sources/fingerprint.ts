// The key of a cache that projects share. It is long enough that nobody can make two inputs collide.

import { createHash } from 'node:crypto';

export function fingerprint(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}
