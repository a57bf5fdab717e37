// The Pause controller: shows whether a Pause has ended. A Cell goes by the time itself, and does not wait for this.

import { timestamp } from '../../api/object.ts';
import { pauseKind, pauseState, type Pause } from '../../api/pause.ts';
import type { Controller, Outcome } from '../../runtime/controller.ts';
import { dropInheritedFinalizer } from '../../runtime/finalizer.ts';

export function pauseController(): Controller<Pause> {
  return {
    name: 'pause',
    kind: pauseKind,
    watches: [],
    access: [],
    concurrency: 4,
    errorPhase: 'Error',

    async reconcile(pause, { clock, write }) {
      await dropInheritedFinalizer(pauseKind, pause, write);

      return pause.metadata.deletionTimestamp ? {} : assessPause(pause, clock.now());
    },
  };
}

function assessPause(pause: Pause, now: number): Outcome {
  const state = pauseState(pause, now);
  const { phase } = state;

  if (state.phase !== 'Started') {
    const message = phase === 'Expired' ? 'its time is up' : 'a person ended it';
    return { report: { state: 'ready', phase, reason: phase, message, fields: {} } };
  }

  const message = state.until === undefined ? 'waiting for a person' : `waiting until ${timestamp(state.until)}`;
  return { report: { state: 'reconciling', phase, reason: phase, message, fields: {} }, wakeAt: state.until };
}
