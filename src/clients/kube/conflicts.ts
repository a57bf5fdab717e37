// Repeats a read and its conditional write when another writer gets in between.

import { isAlreadyExists, isConflict } from './errors.ts';

/** A moving Cell's status changes about once a second, and each change between a read and its write costs an attempt. */
const MAX_ATTEMPTS = 10;

/** `work` must read what it writes. */
export async function againOnConflict<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(isConflict(error) || isAlreadyExists(error)) || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}
