// Says how healthy a live object is: which check applies, and the rules that hold whatever the check.

import * as z from 'zod';
import { HEALTH_STATUSES, type Health } from '../../api/application.ts';
import { parseWith } from '../../api/kind.ts';
import { HOOK_FINALIZER } from '../../api/labels.ts';
import { refOf, type Resource } from '../../api/resource.ts';
import { messageOf } from '../../base/errors.ts';
import type { Scripts } from '../../lang/scripts/scripts.ts';
import { ARGO_CHECKS } from './argo.ts';
import { BATCH_CHECKS } from './batch.ts';
import { readLuaChecks, type FindLuaCheck, type LuaCheck } from './customizations.ts';
import { conditionsOf } from './fields.ts';
import { progressing, type Check, type Finding } from './finding.ts';
import { unlessOutdated } from './generation.ts';
import { INFRASTRUCTURE_CHECKS } from './infrastructure.ts';
import { OKRA_GROUP, okraHealth } from './okra.ts';
import { OPERATOR_CHECKS } from './operators.ts';
import { POD_CHECKS } from './pods.ts';
import { standardHealth } from './standard.ts';
import { WORKLOAD_CHECKS } from './workloads.ts';

const CHECKS = new Map(
  [WORKLOAD_CHECKS, POD_CHECKS, BATCH_CHECKS, INFRASTRUCTURE_CHECKS, ARGO_CHECKS, OPERATOR_CHECKS].flatMap((checks) =>
    Object.entries(checks),
  ),
);

const READS_CLOCK = /\bos\s*\.\s*(?:time|date)\b/;

const scriptResult = z.object(
  {
    status: z.enum(HEALTH_STATUSES, `must be one of ${HEALTH_STATUSES.join(', ')}`),
    message: z.string('must be text').optional(),
  },
  'must be a table with a status',
);

/** All that follows from one version of the settings. */
interface Memory {
  findLuaCheck: FindLuaCheck;
  answers: WeakMap<Resource, Promise<Health | undefined>>;
}

export class HealthChecker {
  readonly #scripts: Pick<Scripts, 'lua'>;
  readonly #memories = new WeakMap<object, Memory>();

  constructor(scripts: Pick<Scripts, 'lua'>) {
    this.#scripts = scripts;
  }

  /** Undefined if the object has no health. Never rejects. */
  check(live: Resource, settings: Record<string, string>): Promise<Health | undefined> {
    const memory = this.#memories.get(settings) ?? { findLuaCheck: readLuaChecks(settings), answers: new WeakMap() };
    this.#memories.set(settings, memory);

    const answer =
      memory.answers.get(live) ??
      this.#assess(live, memory).then(toHealth, (error: unknown) => unknown(`its check failed: ${messageOf(error)}`));
    memory.answers.set(live, answer);

    return answer;
  }

  async #assess(live: Resource, memory: Memory): Promise<Finding | undefined> {
    const { deletionTimestamp, finalizers = [] } = live.metadata;
    if (deletionTimestamp && !finalizers.includes(HOOK_FINALIZER)) return beingDeleted(finalizers);

    const { group, kind } = refOf(live);
    const groupKind = group === '' ? kind : `${group}/${kind}`;

    const lua = memory.findLuaCheck(groupKind);
    if (lua.ok && lua.value) return this.#runScript(lua.value, live, memory);

    const check = CHECKS.get(groupKind) ?? checkForGroup(group);
    if (!lua.ok && check) return unknown(lua.problem);

    return current(live, check?.(live));
  }

  async #runScript({ key, script, openLibs }: LuaCheck, live: Resource, memory: Memory): Promise<Finding | undefined> {
    if (!openLibs.ok) return unknown(openLibs.problem);

    const outcome = await this.#scripts.lua(script, live, { openLibs: openLibs.value });
    if ((!outcome.ok && outcome.transient) || READS_CLOCK.test(script)) memory.answers.delete(live);

    if (!outcome.ok) return unknown(`argocd-cm ${key}: ${outcome.problem}`);
    if (isEmpty(outcome.value)) return undefined;

    const result = parseWith(scriptResult, outcome.value);
    if (!result.ok) return unknown(`argocd-cm ${key}: its result is wrong: ${result.problem}`);

    // There is no telling which condition the script went by, so it is outdated only if they all are.
    const generations = conditionsOf(live).flatMap(({ observedGeneration }) => observedGeneration ?? []);
    return current(live, { ...result.value, observedGeneration: generations.sort((one, other) => other - one)[0] });
  }
}

/** Only the group of a custom resource must have a dot. */
function checkForGroup(group: string): Check | undefined {
  if (group === OKRA_GROUP) return okraHealth;

  return group.includes('.') ? standardHealth : undefined;
}

/** Deletion raises the generation, and a controller does not report on a finished hook again. */
function current(live: Resource, finding: Finding | undefined): Finding | undefined {
  return finding && !live.metadata.deletionTimestamp ? unlessOutdated(live, finding) : finding;
}

function beingDeleted(finalizers: string[]): Finding {
  return progressing(`it is being deleted${finalizers.length > 0 ? `, and waits for ${finalizers.join(', ')}` : ''}`);
}

function isEmpty(value: unknown): boolean {
  return value === null || (typeof value === 'object' && Object.keys(value).length === 0);
}

function unknown(message: string): Health {
  return { status: 'Unknown', message };
}

function toHealth(finding: Finding | undefined): Health | undefined {
  return (
    finding && (finding.message ? { status: finding.status, message: finding.message } : { status: finding.status })
  );
}
