// Writes a set's Applications. One that the API server refuses holds up no other.

import pLimit from 'p-limit';
import { applicationKind } from '../../../api/application.ts';
import { messageOf } from '../../../base/errors.ts';
import type { Writer } from '../../../clients/kube/access.ts';
import { isAlreadyExists, isConflict, isNotFound } from '../../../clients/kube/errors.ts';
import type { Context } from '../../../runtime/controller.ts';
import type { Change, Problem } from './snapshot.ts';
import { someNames } from './status.ts';

const WRITES_AT_ONCE = 8;

const WORDS = {
  create: { done: 'Created', failed: 'CreateApplicationError' },
  update: { done: 'Updated', failed: 'UpdateApplicationError' },
  delete: { done: 'Deleted', failed: 'DeleteApplicationError' },
} as const;

/** Resolves to the refusals. If a write lost a race it rejects in the end, so that the set is looked at again. */
export async function act(changes: Change[], context: Context): Promise<Problem[]> {
  const { write, superseded } = context;

  const attempt = async (change: Change): Promise<{ change: Change; error: unknown }> => {
    try {
      superseded.throwIfAborted();
      await carryOut(change, write);
      return { change, error: undefined };
    } catch (error) {
      return { change, error };
    }
  };

  const limit = pLimit(WRITES_AT_ONCE);
  const outcomes = await Promise.all(changes.map((change) => limit(attempt, change)));

  for (const [action, { done }] of Object.entries(WORDS)) {
    const apps = outcomes
      .filter(({ change, error }) => change.action === action && !error)
      .map(({ change }) => change.app);
    if (apps.length > 0) {
      context.announce({ type: 'Normal', reason: done, message: `${done.toLowerCase()} ${someNames(apps)}` });
    }
  }

  superseded.throwIfAborted();

  const failures = outcomes.filter(({ error }) => error);
  const race = failures.find(({ error }) => isConflict(error) || isAlreadyExists(error));
  if (race) throw race.error;

  return failures.map(({ change, error }) => ({ reason: WORDS[change.action].failed, message: messageOf(error) }));
}

async function carryOut(change: Change, write: Writer): Promise<void> {
  if (change.action === 'create') {
    await write.create(applicationKind, change.app);
    return;
  }

  const { app, patch } = change;

  try {
    if (patch) await write.patch(applicationKind, app.metadata, patch);
    if (change.action === 'delete') await write.delete(applicationKind, app.metadata);
  } catch (error) {
    if (!isNotFound(error)) throw error;
  }
}
