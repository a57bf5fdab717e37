// Repeats a read and the write that rests on it, when someone else wrote in between.

import { isAlreadyExists, isConflict } from '../clients/kube/errors.ts';

const MAX_ATTEMPTS = 8;

export async function retryingConflicts<T>(readAndWrite: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt += 1) {
    try {
      return await readAndWrite();
    } catch (error) {
      if (!(isConflict(error) || isAlreadyExists(error)) || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}
