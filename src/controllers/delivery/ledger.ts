// Writes to an Application itself. All that changes together goes in one write, which fails if the object has changed.

import { isDeepStrictEqual } from 'node:util';
import type { Operation, OperationState } from '../../api/application-operation.ts';
import {
  applicationKind,
  REFRESH_ANNOTATION,
  type Application,
  type ApplicationStatus,
} from '../../api/application.ts';
import { timestamp } from '../../api/object.ts';
import type { FieldChange } from '../../clients/kube/access.ts';
import { entryOf, validObject } from '../../clients/kube/entry.ts';
import type { Context } from '../../runtime/controller.ts';
import { newsBetween } from './news.ts';

export class Ledger {
  /** What the next `save` writes. */
  status: ApplicationStatus;
  operation: Operation | undefined;
  finalizers: string[];
  /** The sources have been asked again, so the annotation that asked for that goes. */
  isRefreshed = false;
  readonly #context: Pick<Context, 'write' | 'clock' | 'announce'>;
  #stored: Application;

  constructor(app: Application, context: Pick<Context, 'write' | 'clock' | 'announce'>) {
    this.#stored = app;
    this.#context = context;
    this.status = app.status ?? {};
    this.operation = app.operation;
    this.finalizers = app.metadata.finalizers ?? [];
  }

  get stored(): Application {
    return this.#stored;
  }

  /** The Application as it will be once saved. */
  get draft(): Application {
    return { ...this.#stored, operation: this.operation, status: this.status };
  }

  get state(): OperationState | undefined {
    return this.status.operationState;
  }

  set state(operationState: OperationState | undefined) {
    this.status = { ...this.status, operationState };
  }

  async save(): Promise<void> {
    const { write, clock, announce } = this.#context;
    const before = this.#stored;

    const changes = this.#otherChanges();
    if (changes.length === 0 && isSame({ ...this.status, reconciledAt: before.status?.reconciledAt }, before.status)) {
      return;
    }

    this.status = { ...this.status, reconciledAt: timestamp(clock.now()) };
    const answer = await write.setStatus(applicationKind, before.metadata, this.status, changes);

    this.#stored = validObject(entryOf(applicationKind, answer));
    for (const event of newsBetween(before, this.draft)) announce(event);
  }

  #otherChanges(): FieldChange[] {
    const { operation, metadata } = this.#stored;
    const changes: FieldChange[] = [];

    if (!isSame(this.operation, operation)) changes.push({ path: ['operation'], value: this.operation });
    if (!isSame(this.finalizers, metadata.finalizers ?? [])) {
      changes.push({ path: ['metadata', 'finalizers'], value: this.finalizers });
    }
    if (this.isRefreshed && metadata.annotations?.[REFRESH_ANNOTATION] !== undefined) {
      changes.push({ path: ['metadata', 'annotations', REFRESH_ANNOTATION], value: undefined });
    }

    return changes;
  }
}

/** As they would be stored, where an undefined field is no field. */
function isSame(wanted: unknown, stored: unknown): boolean {
  return wanted === stored || (wanted !== undefined && isDeepStrictEqual(JSON.parse(JSON.stringify(wanted)), stored));
}
