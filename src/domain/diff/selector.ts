// Finds the places that ignore rules name in an object, and remembers what jq answered.

import type { Resource } from '../../api/resource.ts';
import type { Result } from '../../base/result.ts';
import { contentOf, fingerprint } from './content.ts';
import { Recent } from './recent.ts';
import type { Ignoring } from './rules.ts';
import type { Path } from './tree.ts';

export interface JqRunner {
  jqPaths(expression: string, value: unknown): Promise<Result<Path[]>>;
}

export interface Found {
  paths: Path[];
  problems: string[];
}

const REMEMBERED_RUNS = 20_000;

/** As in Argo CD, an expression selects nothing in an object that lacks what it walks through. */
const WRONG_SHAPE = /Cannot (iterate over|index)|cannot be matched/;

export class Selector {
  readonly #jq: JqRunner;
  readonly #runs = new Recent<Result<Path[]>>(REMEMBERED_RUNS);

  constructor(jq: JqRunner) {
    this.#jq = jq;
  }

  async find(object: Resource, { paths, expressions }: Ignoring): Promise<Found> {
    if (expressions.length === 0) return { paths, problems: [] };

    const content = contentOf(object);
    const print = fingerprint(content);
    const found: Found = { paths, problems: [] };

    for (const { expression, source } of expressions) {
      const key = fingerprint([print, expression]);
      const run = this.#runs.get(key) ?? (await this.#jq.jqPaths(expression, content));

      // A run that a limit or a shutdown stopped may end differently next time.
      if (!('transient' in run)) this.#runs.set(key, run);

      if (run.ok) found.paths = found.paths.concat(run.value);
      else if (!WRONG_SHAPE.test(run.problem)) {
        found.problems.push(`${source}: ${JSON.stringify(expression)}: ${run.problem}`);
      }
    }

    return found;
  }
}
