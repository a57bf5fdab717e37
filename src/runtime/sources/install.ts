// Installs Helm, Kustomize and Jsonnet, for a machine that lacks one of them.

import { packageFile } from '../../clients/local/locations.ts';
import { Supervisor } from '../../clients/local/supervisor.ts';
import { installEnvironment } from '../../clients/local/tools.ts';

/** Resolves to the folder of their programs. */
export function installRenderers(signal: AbortSignal): Promise<string> {
  const supervisor = new Supervisor();

  return supervisor.during(signal, () => installEnvironment(supervisor, packageFile('renderers.yml'), () => undefined));
}
