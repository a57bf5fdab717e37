// Writes Kubernetes Events in the background. They are a courtesy: one that cannot be written holds up nothing.

import { randomBytes } from 'node:crypto';
import { eventKind } from '../api/core.ts';
import { typeOf } from '../api/kind.ts';
import { timestamp, type KubeObject, type ObjectRef } from '../api/object.ts';
import type { Clock } from '../base/clock.ts';
import { messageOf } from '../base/errors.ts';
import type { Log } from '../base/log.ts';
import type { Writer } from '../clients/kube/access.ts';
import { isNotFound } from '../clients/kube/errors.ts';
import { shortened } from '../domain/text.ts';
import type { Announcement } from './controller.ts';

const MAX_PENDING = 1000;
const MAX_REMEMBERED = 2000;
const MAX_MESSAGE_CHARACTERS = 1024;

/** Leaves room for a suffix in an Event's name of 253 characters. */
const MAX_NAME_PREFIX = 200;

export class EventRecorder {
  readonly #write: Pick<Writer, 'create' | 'patch'>;
  readonly #clock: Clock;
  readonly #log: Log;
  /** What was written lately, oldest first, so that a repeat raises a count. */
  readonly #written = new Map<string, { ref: ObjectRef; count: number }>();
  #last = Promise.resolve();
  #pending = 0;

  constructor(write: Pick<Writer, 'create' | 'patch'>, clock: Clock, log: Log) {
    this.#write = write;
    this.#clock = clock;
    this.#log = log;
  }

  /** Events are written one at a time, in order. */
  record(component: string, object: KubeObject, announcement: Announcement): void {
    if (this.#pending >= MAX_PENDING) {
      this.#log.warn({ reason: announcement.reason }, 'dropped an Event, since too many are waiting');
      return;
    }

    const now = this.#clock.now();
    this.#pending += 1;
    this.#last = this.#last
      .then(() => this.#send(component, object, announcement, now))
      .catch((error: unknown) => this.#log.warn({ error: messageOf(error) }, 'could not write an Event'))
      .finally(() => (this.#pending -= 1));
  }

  /** Resolves when everything recorded so far has been written or given up. */
  flush(): Promise<void> {
    return this.#last;
  }

  async #send(component: string, object: KubeObject, announcement: Announcement, now: number): Promise<void> {
    const { type, reason } = announcement;
    const message = shortened(announcement.message, MAX_MESSAGE_CHARACTERS);
    const { name, namespace, uid } = object.metadata;

    const identity = JSON.stringify([uid, type, reason, message]);
    if (await this.#repeat(identity, now)) return;

    // The time in the name keeps `kubectl get events` in order within one second.
    const prefix = name.slice(0, MAX_NAME_PREFIX).replace(/[.-]+$/, '');
    const ref = {
      name: `${prefix}.${now.toString(16)}${randomBytes(3).toString('hex')}`,
      namespace: namespace ?? 'default',
    };

    await this.#write.create(eventKind, {
      ...typeOf(eventKind),
      metadata: ref,
      involvedObject: { apiVersion: object.apiVersion, kind: object.kind, name, namespace, uid },
      type,
      reason,
      message,
      source: { component: `okra-${component}` },
      count: 1,
      firstTimestamp: timestamp(now),
      lastTimestamp: timestamp(now),
    });

    this.#written.set(identity, { ref, count: 1 });
    const [oldest = identity] = this.#written.keys();
    if (this.#written.size > MAX_REMEMBERED) this.#written.delete(oldest);
  }

  /** Whether the same Event was still there to be counted again. The API server keeps them for an hour. */
  async #repeat(identity: string, now: number): Promise<boolean> {
    const earlier = this.#written.get(identity);
    if (earlier === undefined) return false;

    try {
      await this.#write.patch(eventKind, earlier.ref, { count: earlier.count + 1, lastTimestamp: timestamp(now) });
    } catch (error) {
      if (isNotFound(error)) return false;
      throw error;
    }

    earlier.count += 1;
    return true;
  }
}
