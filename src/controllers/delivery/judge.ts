// Answers the two questions about a live object: whether it is as declared, and whether it is healthy.

import type { Health } from '../../api/application.ts';
import type { Resource } from '../../api/resource.ts';
import { optionsOf, readOptions } from '../../domain/application/options.ts';
import { Comparer, type Comparison } from '../../domain/diff/comparer.ts';
import { HealthChecker } from '../../domain/health/checker.ts';
import type { Scripts } from '../../lang/scripts/scripts.ts';
import type { Cluster } from './cluster/cluster.ts';
import type { Scene } from './scene.ts';
import type { Present } from './snapshot.ts';
import { RUN_ANNOTATION } from './sync/run-id.ts';

const OWN_RULE = {
  group: '*',
  kind: '*',
  jsonPointers: [`/metadata/annotations/${RUN_ANNOTATION.replace('/', '~1')}`],
};

export class Judge {
  readonly #comparer: Comparer;
  readonly #checker: HealthChecker;

  constructor(scripts: Scripts) {
    this.#comparer = new Comparer(scripts);
    this.#checker = new HealthChecker(scripts);
  }

  health(live: Resource, { surroundings }: Scene): Promise<Health | undefined> {
    return this.#checker.check(live, surroundings.settings);
  }

  compare(
    desired: Resource,
    { kind, live }: Present,
    { app, surroundings }: Scene,
    cluster: Cluster,
  ): Promise<Comparison> {
    const defaults = readOptions(app.operation?.sync?.syncOptions ?? app.spec.syncPolicy?.syncOptions);
    const options = optionsOf(desired, defaults.ok ? defaults.value : {});
    const { RespectIgnoreDifferences, Validate } = options.ok ? options.value : {};

    return this.#comparer.compare({
      desired,
      live,
      rules: [...(app.spec.ignoreDifferences ?? []), OWN_RULE],
      settings: surroundings.settings,
      respectsRules: RespectIgnoreDifferences === 'true',
      predict: (object) => cluster.apply(kind, object, { dryRun: true, lenient: Validate === 'false' }),
    });
  }
}
