// What the generators that need no other service are given, beyond what every generator gets.

import type { ApplicationSet } from '../../../api/application-set.ts';
import type { ConfigMap, Secret } from '../../../api/core.ts';
import type { Result } from '../../../base/result.ts';
import type { NamedCluster } from '../../../domain/application/destination.ts';
import type { Scripts } from '../../../lang/scripts/scripts.ts';
import type { Sources } from '../../../runtime/sources/sources.ts';
import type { GeneratorContext, Parameters } from './generator.ts';

export interface LocalContext extends GeneratorContext {
  set: ApplicationSet;
  clusters: NamedCluster[];
  /** All of Argo CD's Secrets in the control namespace. */
  secrets: Secret[];
  configMaps: ConfigMap[];
  sources: Sources;
  scripts: Scripts;
  /** What a Git server was asked at this time or later is recent enough. */
  since: number;
}

/** A `Generator` with that context. */
export type LocalGenerator<Settings> = (settings: Settings, context: LocalContext) => Promise<Result<Parameters[]>>;
