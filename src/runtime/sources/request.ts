// All that resolving and rendering an Application's sources depend on, but for the repositories themselves.

import type { Source } from '../../api/application-source.ts';
import type { ConfigMap, Secret } from '../../api/core.ts';

export interface SourceRequest {
  app: { name: string; namespace: string; project: string; annotations: Record<string, string> };
  sources: Source[];
  destinationNamespace: string;
  /** All of Argo CD's Secrets in the control namespace. */
  secrets: Secret[];
  configMaps: ConfigMap[];
  /** Why the project may not read a repository that a source leads to, such as a submodule or a chart's dependency. */
  sourceObjection(repoURL: string): string | undefined;
}
