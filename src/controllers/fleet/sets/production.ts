// Runs one set's generators and renders its Applications, and does that again only when they may have changed.

import type { ApplicationSet } from '../../../api/application-set.ts';
import type { Application } from '../../../api/application.ts';
import type { Clock } from '../../../base/clock.ts';
import type { NamedCluster } from '../../../domain/application/destination.ts';
import { Answers } from '../generators/answers.ts';
import type { Asking } from '../generators/ask.ts';
import { Pace } from '../generators/pace.ts';
import { runGenerators, type Run } from '../generators/run.ts';
import { byName } from '../ordering/decide.ts';
import { recipeOf } from './check.ts';
import { renderApplication } from './render.ts';
import type { Problem } from './snapshot.ts';

export interface Product {
  /** In the order of their names. */
  apps: Application[];
  /** Why they may not be all. */
  gaps: Problem[];
  /** When a generator is next to be asked. */
  staleAt: number;
  /** No answer that they rest on is older. */
  askedAt: number;
}

type Made = Pick<Product, 'apps' | 'gaps'>;

const MAX_APPLICATIONS = 5000;
const MAX_MIB = 64;

export class Production {
  readonly #clock: Clock;
  readonly #answers: Answers;
  #last: { generation: number | undefined; clusters: NamedCluster[]; product: Product } | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.#answers = new Answers(clock);
  }

  /**
   * While nothing has changed, it gives the very same objects. It uses no answer from before `since`, and rejects only
   * when it is interrupted.
   */
  async produce(context: Asking['context'], syncPeriodMs: number, since: number): Promise<Product> {
    const { set, clusters, signal } = context;
    const { generation } = set.metadata;
    const last = this.#last;

    const isAsBefore = last && last.generation === generation && areSame(last.clusters, clusters);
    if (isAsBefore && this.#clock.now() < last.product.staleAt && last.product.askedAt >= since) return last.product;

    this.#last = undefined;
    this.#answers.beginRound(since);

    const made = await make(set, { context, syncPeriodMs, answers: this.#answers, pace: new Pace(signal) });
    const product = { ...made, staleAt: this.#answers.expiresAt, askedAt: this.#answers.askedAt };

    this.#last = { generation, clusters, product };
    return product;
  }
}

export function nothing(reason: Problem['reason'], message: string): Product {
  return { apps: [], gaps: [{ reason, message }], staleAt: Infinity, askedAt: Infinity };
}

async function make(set: ApplicationSet, tools: Omit<Run, 'dialect'>): Promise<Made> {
  const recipe = recipeOf(set);
  if (!recipe.ok) return nothing('InvalidSpec', recipe.problem);

  const { dialect, generators } = recipe.value;
  const lists = await runGenerators(generators, { ...tools, dialect });
  if (!lists.ok) return nothing('ApplicationGenerationFromParamsError', lists.problem);

  const tooMuch = (message: string): Product =>
    nothing('ApplicationGenerationFromParamsError', `${message}; split the set`);
  const { length } = lists.value.flat();
  if (length > MAX_APPLICATIONS) return tooMuch(`${length} Applications are over the limit of ${MAX_APPLICATIONS}`);

  const product: Made = { apps: [], gaps: [] };
  let size = 0;

  for (const [generator, rows] of lists.value.entries()) {
    for (const [index, row] of rows.entries()) {
      await tools.pace.breathe();

      const app = renderApplication(set, row, dialect);
      if (!app.ok) {
        const message = `spec.generators[${generator}], result ${index + 1}: ${app.problem}`;
        product.gaps.push({ reason: 'RenderTemplateParamsError', message });
        continue;
      }

      size += JSON.stringify(app.value).length;
      if (size > MAX_MIB * 2 ** 20) return tooMuch(`the Applications are over the limit of ${MAX_MIB} MiB together`);

      product.apps.push(app.value);
    }
  }

  return withoutNamesakes(product);
}

/** Nothing says which of two is meant, so neither is written. */
function withoutNamesakes({ apps, gaps }: Made): Made {
  const counts = new Map<string, number>();
  for (const { metadata } of apps) counts.set(metadata.name, (counts.get(metadata.name) ?? 0) + 1);

  const repeats = [...counts]
    .filter(([, count]) => count > 1)
    .map(([name, count]): Problem => ({
      reason: 'ApplicationValidationError',
      message: `${count} results have the name ${name}; put a parameter in metadata.name that tells them apart`,
    }));

  return {
    apps: apps.filter(({ metadata }) => counts.get(metadata.name) === 1).sort(byName),
    gaps: [...gaps, ...repeats],
  };
}

function areSame(left: NamedCluster[], right: NamedCluster[]): boolean {
  return left.length === right.length && left.every((cluster, index) => cluster === right[index]);
}
