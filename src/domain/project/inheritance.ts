// Global projects: `argocd-cm` says which projects inherit the rules of which others.

import * as z from 'zod';
import { parseWith } from '../../api/kind.ts';
import type { ProjectSpec } from '../../api/project.ts';
import { labelSelector, matchesSelector } from '../../api/selector.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { parseYaml } from '../../lang/yaml.ts';

const setting = z.array(z.strictObject({ projectName: z.string(), labelSelector: labelSelector.strict().optional() }));

const readings = new WeakMap<Record<string, string>, Result<z.infer<typeof setting>>>();

/** The names of the projects that one with this name and these labels inherits from. */
export function globalProjectsOf(
  { name, labels }: { name: string; labels?: Record<string, string> | undefined },
  settings: Record<string, string>,
): Result<string[]> {
  const entries = readings.get(settings) ?? readSetting(settings.globalProjects ?? '');
  readings.set(settings, entries);
  if (!entries.ok) return refuse(`globalProjects in ConfigMap argocd-cm is invalid: ${entries.problem}`);

  const names = entries.value
    .filter((entry) => entry.projectName !== name && matchesSelector(entry.labelSelector ?? {}, labels))
    .map(({ projectName }) => projectName);

  return accept([...new Set(names)]);
}

export function globalProjectNames(settings: Record<string, string>): string[] {
  const entries = readSetting(settings.globalProjects ?? '');
  return entries.ok ? entries.value.map(({ projectName }) => projectName) : [];
}

export function inherit(own: ProjectSpec, global: ProjectSpec): ProjectSpec {
  return {
    ...own,
    sourceRepos: join(own.sourceRepos, global.sourceRepos),
    destinations: join(own.destinations, global.destinations),
    clusterResourceWhitelist: join(own.clusterResourceWhitelist, global.clusterResourceWhitelist),
    clusterResourceBlacklist: join(own.clusterResourceBlacklist, global.clusterResourceBlacklist),
    namespaceResourceWhitelist: join(own.namespaceResourceWhitelist, global.namespaceResourceWhitelist),
    namespaceResourceBlacklist: join(own.namespaceResourceBlacklist, global.namespaceResourceBlacklist),
  };
}

/** A list that is absent stays so, since an absent allow list and an empty one differ. */
function join<T>(own: T[] | undefined, inherited: T[] = []): T[] | undefined {
  return inherited.length === 0 ? own : [...(own ?? []), ...inherited];
}

function readSetting(text: string): Result<z.infer<typeof setting>> {
  if (text.trim() === '') return accept([]);

  const value = parseYaml(text);
  return value.ok ? parseWith(setting, value.value ?? []) : value;
}
