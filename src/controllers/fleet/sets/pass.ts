// One pass over an ApplicationSet: observe, decide, act, and report.

import { isDeepStrictEqual } from 'node:util';
import {
  applicationSetKind,
  SET_REFRESH_ANNOTATION,
  trueCondition,
  type ApplicationSet,
  type SetStatus,
} from '../../../api/application-set.ts';
import { applicationKind, isCascade } from '../../../api/application.ts';
import { FINALIZER } from '../../../api/labels.ts';
import { controllerOf, isControlledBy } from '../../../api/object.ts';
import { messageOf } from '../../../base/errors.ts';
import { isConflict, KubeError } from '../../../clients/kube/errors.ts';
import type { Context } from '../../../runtime/controller.ts';
import { carryOut } from '../ordering/act.ts';
import { decideRollingSync } from '../rolling-sync/decide.ts';
import { isRolling } from '../rolling-sync/strategy.ts';
import { act } from './act.ts';
import { decide } from './decide.ts';
import { HELD_CONDITION, recordedHold } from './grace.ts';
import { observe, type Tools } from './observe.ts';
import type { Snapshot } from './snapshot.ts';
import { someNames, statusOf, type Findings } from './status.ts';
import { decideTeardown, needsFinalizer } from './teardown-decide.ts';

/** A long list of Applications is not written again for each of their changes. */
const MS_PER_LISTED_APPLICATION = 5;

export class SetPass {
  readonly #context: Context;
  /** As it is stored, after this pass's own writes too. */
  #set: ApplicationSet;

  constructor(set: ApplicationSet, context: Context) {
    this.#set = set;
    this.#context = context;
  }

  /** Resolves to the time by which to come back. `memory` is kept between passes. */
  async maintain(tools: Tools, memory: { reportedAt: number }): Promise<number> {
    const { clock, cache } = this.#context;
    await this.#setFinalizers((name) => name === FINALIZER, needsFinalizer(this.#set));

    const snapshot = await observe(this.#set, tools);
    const { changes, problems, hold, isEmpty, wakeAt = Infinity, ...decision } = decide(snapshot, clock.now());
    const waits = decision.waits.map(({ message }) => message);

    // Once the replacements exist, nothing but this record shows that most of the set was to go.
    if (changes.length > 0 && hold && hold.since !== recordedHold(this.#set).since) {
      await this.report({ owned: snapshot.owned, problems, waits, hold, rolling: this.#rollingAsBefore() });
    }

    if (changes.some(({ app }) => !controllerOf(app))) await this.#confirmAlive();
    problems.push(...(await act(changes, this.#context)));

    const { items } = await cache.list(applicationKind, { namespace: this.#set.metadata.namespace });
    const owned = items.filter((app) => isControlledBy(app, this.#set));
    const findings: Findings = { owned, problems, waits, hold, isEmpty };
    const rollAt = await this.#roll(snapshot, findings);

    const status = statusOf(this.#set, findings, clock.now());
    const isRefreshed = this.#set.metadata.annotations?.[SET_REFRESH_ANNOTATION] !== undefined;
    const reportAt = memory.reportedAt + owned.length * MS_PER_LISTED_APPLICATION;
    const mayWait = !isRefreshed && clock.now() < reportAt && differsOnlyInHealth(status, this.#set.status);

    if (!mayWait && (await this.#store(status))) memory.reportedAt = clock.now();
    if (isRefreshed) await this.#patch({ annotations: { [SET_REFRESH_ANNOTATION]: null } });

    // Nothing announces that another set has let go of a name, or that the API server would now agree.
    const retryAt = problems.length + waits.length > 0 ? clock.now() + tools.syncPeriodMs : Infinity;

    return Math.min(wakeAt, rollAt, retryAt, snapshot.staleAt, mayWait ? reportAt : Infinity);
  }

  /** Resolves to whether the set has been let go of. */
  async tearDown(): Promise<boolean> {
    const set = this.#set;

    // Argo CD's finalizer serves the same ends, and its manual tells people to set it.
    const isOurs = (name: string): boolean => name === FINALIZER || isCascade(name);
    if (!set.metadata.finalizers?.some(isOurs)) return true;

    // A cache may lack the last Application, or still show as the set's one that has been orphaned.
    const { items, invalid } = await this.#context.live.list(applicationKind, { namespace: set.metadata.namespace });
    const owned = items.filter((app) => isControlledBy(app, set));
    const unreadable = invalid.map(({ object }) => object).filter((app) => isControlledBy(app, set));

    const { changes, awaited } = decideTeardown(set, owned, unreadable);
    const problems = await act(changes, this.#context);

    if (problems.length + awaited.length > 0) {
      await this.report({ owned, problems, waits: [`waiting for the deletion of ${someNames(awaited)}`] });
      return false;
    }

    await this.#setFinalizers(isOurs, false);
    return true;
  }

  async report(findings: Findings): Promise<void> {
    await this.#store(statusOf(this.#set, findings, this.#context.clock.now()));
  }

  /** The cache may show an orphaned Application before the deletion that orphaned it. Adopted again, it would go too. */
  async #confirmAlive(): Promise<void> {
    const { uid, deletionTimestamp } =
      (await this.#context.live.get(applicationSetKind, this.#set.metadata))?.metadata ?? {};

    if (uid !== this.#set.metadata.uid || deletionTimestamp) {
      throw new KubeError('the set is being deleted, so it adopts nothing', { reason: 'Conflict' });
    }
  }

  /** Starts the syncs that are due, and adds to `findings`. Resolves to the time by which to come back. */
  async #roll({ candidates, gaps, freezes }: Snapshot, findings: Findings): Promise<number> {
    const { write, clock } = this.#context;
    const set = this.#set;
    if (!isRolling(set.spec.strategy)) return Infinity;

    const rolling = decideRollingSync(
      {
        set,
        generated: candidates.map(({ generated, target }) => (target.ok ? target.value : generated)),
        live: findings.owned,
        outdated: gaps.length > 0 ? 'no sync starts until every Application of the set can be generated' : undefined,
        freezes,
      },
      clock.now(),
    );

    try {
      await carryOut(rolling, write);
      findings.rolling = rolling;
    } catch (error) {
      if (isConflict(error)) throw error;

      findings.problems.push({ reason: 'ApplicationSetRolloutError', message: messageOf(error) });
      findings.rolling = this.#rollingAsBefore();
    }

    return rolling.wakeAt ?? Infinity;
  }

  #rollingAsBefore(): Findings['rolling'] {
    const { applicationStatus, conditions } = this.#set.status ?? {};
    const { status, message = '' } = conditions?.find(({ type }) => type === 'RolloutProgressing') ?? {};

    return { applicationStatus, isProgressing: status === 'True', message };
  }

  /** Resolves to whether it differed. */
  async #store(status: SetStatus): Promise<boolean> {
    const before = this.#set;
    if (isDeepStrictEqual(asStored(status), asStored(before.status))) return false;

    const { metadata } = await this.#context.write.setStatus(applicationSetKind, before.metadata, status);
    this.#set = { ...before, metadata, status };

    for (const type of ['ErrorOccurred', HELD_CONDITION]) {
      const { reason, message = '' } = trueCondition({ status }, type) ?? {};
      if (reason && reason !== trueCondition(before, type)?.reason) {
        this.#context.announce({ type: 'Warning', reason, message });
      }
    }

    return true;
  }

  async #setFinalizers(isOurs: (name: string) => boolean, isWanted: boolean): Promise<void> {
    const { finalizers = [] } = this.#set.metadata;
    if (finalizers.some(isOurs) === isWanted) return;

    await this.#patch({
      finalizers: isWanted ? [...finalizers, FINALIZER] : finalizers.filter((name) => !isOurs(name)),
    });
  }

  async #patch(changes: object): Promise<void> {
    const { metadata } = await this.#context.write.patch(applicationSetKind, this.#set.metadata, { metadata: changes });
    this.#set = { ...this.#set, metadata };
  }
}

function differsOnlyInHealth(status: SetStatus, stored: SetStatus = {}): boolean {
  const essence = ({ resources = [], ...rest }: SetStatus): unknown =>
    asStored({ ...rest, resources: resources.map(({ name, requiresPruning }) => ({ name, requiresPruning })) });

  return isDeepStrictEqual(essence(status), essence(stored));
}

/** Where an undefined field is no field. */
function asStored(status: SetStatus = {}): unknown {
  return JSON.parse(JSON.stringify(status));
}
