// Says whether a live object is as its manifest declares, and what to apply if it is not.

import type { IgnoreRule } from '../../api/application.ts';
import type { Resource } from '../../api/resource.ts';
import { messageOf } from '../../base/errors.ts';
import { formatYaml } from '../../lang/yaml.ts';
import { contentOf, fingerprint, liveFingerprint, withStoredData } from './content.ts';
import { withoutFilledIn } from './filled.ts';
import { withLiveValues } from './ignored.ts';
import { isSurelyApplied } from './local-rule.ts';
import { maskedPair, withoutSecretValues } from './mask.ts';
import { meansTheSame, rootOf } from './meaning.ts';
import { overlaid } from './overlay.ts';
import { Recent } from './recent.ts';
import { ignoringFor, type Ignoring } from './rules.ts';
import { Selector, type JqRunner } from './selector.ts';
import { asResource, select, without } from './tree.ts';
import { trustedPaths } from './trusted.ts';

export interface CompareInput {
  desired: Resource;
  /** With its `managedFields`. */
  live: Resource;
  rules: IgnoreRule[];
  /** The data of `argocd-cm`. */
  settings: Record<string, string>;
  /** `RespectIgnoreDifferences=true`. */
  respectsRules: boolean;
  /** A dry run of a forced server-side apply. */
  predict(object: Resource): Promise<Resource>;
}

export type ShowInput = Pick<CompareInput, 'rules' | 'settings' | 'predict'> & {
  desired: Resource | undefined;
  live: Resource | undefined;
  respectsRules?: boolean;
};

export interface Comparison {
  inSync: boolean;
  toApply: Resource;
  /** A broken rule or setting, by name. The comparison was made without it. */
  problem?: string;
}

interface Plan {
  ignoring: Ignoring;
  /** The manifest, less what others have filled in. */
  declared: Resource;
  /** That, with the live values of ignored fields. It is in sync if applying this would change nothing. */
  respectful: Resource;
  problems: string[];
}

type Outcome = { type: 'predicted'; object: Resource } | { type: 'refused'; status: number; message: string };

const REMEMBERED_ANSWERS = 20_000;

/** These refusals can end while both objects stay the same. */
const PASSING_REFUSALS = [401, 403, 404, 408];

export class Comparer {
  readonly #selector: Selector;
  readonly #answers = new Recent<boolean>(REMEMBERED_ANSWERS);

  constructor(scripts: JqRunner) {
    this.#selector = new Selector(scripts);
  }

  async compare(input: CompareInput): Promise<Comparison> {
    const plan = await this.#plan(input);
    const [problem] = plan.problems;

    return {
      inSync: await this.#isInSync(plan, input),
      toApply: input.respectsRules ? plan.respectful : plan.declared,
      ...(problem !== undefined && { problem }),
    };
  }

  /** Masked YAML of the object as it is, and as a sync would leave it. A side that does not exist is empty. */
  async show(input: ShowInput): Promise<{ before: string; after: string }> {
    const { desired, live, rules, settings } = input;
    const write = async (sides: (Resource | undefined)[], note = ''): Promise<{ before: string; after: string }> => {
      const [left, right] = await Promise.all(
        sides.map(async (side) => side && this.#counted(side, ignoringFor(desired ?? side, rules, settings))),
      );
      const [before = '', after = ''] = maskedPair(left, right, settings).map(
        (side) => side && formatYaml(side, { sortKeys: true }),
      );
      return { before, after: note + after };
    };

    if (!desired || !live) return write([live, desired && withStoredData(desired)]);

    const { respectful, ignoring } = await this.#plan({ desired, live, rules, settings });
    if (isSurelyApplied(respectful, live)) return write([live, live]);

    const outcome = await dryRun(respectful, input);
    if (outcome.type === 'predicted') {
      return write([live, (await this.#isSame(outcome.object, live, ignoring)) ? live : outcome.object]);
    }

    const reason = withoutSecretValues(outcome.message, respectful).replace(/\s+/g, ' ');
    return write([live, overlaid(live, respectful)], `# The cluster would refuse this: ${reason}\n`);
  }

  async #plan({ desired, live, rules, settings }: Omit<CompareInput, 'predict' | 'respectsRules'>): Promise<Plan> {
    const ignoring = ignoringFor(desired, rules, settings);
    const declared = withoutFilledIn(withStoredData(desired), live);

    const inDeclared = await this.#selector.find(declared, ignoring);
    const inLive = await this.#selector.find(live, ignoring);

    const trusted = trustedPaths(declared, live, ignoring.managers);
    const respectful = withLiveValues(
      { value: declared, ignored: select(declared, [...inDeclared.paths, ...trusted]) },
      { value: live, ignored: select(live, inLive.paths) },
    );

    return {
      ignoring,
      declared,
      respectful,
      problems: [...ignoring.problems, ...inDeclared.problems, ...inLive.problems],
    };
  }

  async #isInSync({ respectful, ignoring }: Plan, input: CompareInput): Promise<boolean> {
    const { live } = input;
    const key = fingerprint([contentOf(respectful), liveFingerprint(live), ignoring]);

    const known = this.#answers.get(key) ?? (isSurelyApplied(respectful, live) || undefined);
    if (known !== undefined) {
      this.#answers.set(key, known);
      return known;
    }

    const outcome = await dryRun(respectful, input);
    const inSync = outcome.type === 'predicted' && (await this.#isSame(outcome.object, live, ignoring));

    // A dry run starts from the stored object. If `live` is older than that, a difference may be only their distance.
    const isLasting =
      outcome.type === 'refused'
        ? !PASSING_REFUSALS.includes(outcome.status) && !outcome.message.includes('failed calling webhook')
        : inSync || outcome.object.metadata.resourceVersion === live.metadata.resourceVersion;

    if (isLasting) this.#answers.set(key, inSync);
    return inSync;
  }

  async #isSame(predicted: Resource, live: Resource, ignoring: Ignoring): Promise<boolean> {
    return meansTheSame(await this.#counted(predicted, ignoring), await this.#counted(live, ignoring), rootOf(live));
  }

  async #counted(object: Resource, ignoring: Ignoring): Promise<Resource> {
    const content = contentOf(object);
    const { paths } = await this.#selector.find(object, ignoring);

    return asResource(without(content, select(content, paths)), object);
  }
}

async function dryRun(object: Resource, input: Pick<CompareInput, 'predict'>): Promise<Outcome> {
  try {
    return { type: 'predicted', object: await input.predict(contentOf(object)) };
  } catch (error) {
    const status = error instanceof Object && 'status' in error ? Number(error.status) : 0;
    const message = messageOf(error);

    // The server answers 500 to a manifest that does not fit its kind's schema, and while a webhook is down. The sync
    // that mends that webhook must still be able to start.
    const isRefusal =
      status === 500 ? /typed patch|failed calling webhook/.test(message) : status >= 400 && status < 500;
    if (!isRefusal || status === 409 || status === 429) throw error;

    return { type: 'refused', status, message };
  }
}
