// Renders a plain folder: its YAML, JSON and Jsonnet files, in the order of their names.

import { posix } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { keyOf, pathFrom } from '../../clients/renderers/inputs.ts';
import type { Manifest, Recipe, Renderer, RenderJob } from '../../clients/renderers/renderer.ts';
import type { FileTree } from '../../domain/application/file-tree.ts';
import { decodeText } from '../../lang/encoding.ts';
import { globProblem, matchesGlob } from '../../lang/glob.ts';
import { parseYamlDocuments } from '../../lang/yaml.ts';
import { follow } from './paths.ts';

interface Candidate {
  file: string;
  /** Where it is, if `file` is a link. */
  path: string;
  id: string;
  /** For Jsonnet. */
  recipe?: Recipe;
}

const MAX_ENTRIES = 100_000;
const MAX_BYTES = 32 * 2 ** 20;

/** Parsing more than this would hold up the event loop. */
const LONGEST_CHECKED = 256 * 1024;

const MANIFEST_NAME = /\.(yaml|yml|json|jsonnet)$/;
const SKIP_MARKER = '+argocd:skip-file-rendering';
const OBJECT_KEYS = ['apiVersion', 'kind', 'metadata'];
const AT_MARGIN = OBJECT_KEYS.map((key) => new RegExp(`^["']?${key}["']?[ \\t]*:`, 'm'));
const ANYWHERE = OBJECT_KEYS.map((key) => new RegExp(`${key}["']?[ \\t]*:`));

export function directoryRenderer(jsonnet: Renderer): Renderer {
  return {
    async prepare(job) {
      const candidates: Candidate[] = [];

      for (const candidate of await findCandidates(job)) {
        const { file, path } = candidate;

        if (!file.endsWith('.jsonnet')) candidates.push(candidate);
        else if (!(await job.files.read(path)).includes(SKIP_MARKER)) {
          candidates.push({ ...candidate, recipe: await jsonnet.prepare({ ...job, path }) });
        }
      }

      return {
        key: keyOf(candidates.map(({ file, id, recipe }) => [file, id, recipe?.key])),
        render: (signal) => readManifests(job.files, candidates, signal),
      };
    },
  };
}

async function findCandidates({ source, files, path: root }: RenderJob): Promise<Candidate[]> {
  const { recurse, include = '', exclude = '', disableExtensionFilter } = source.directory ?? {};
  const candidates: Candidate[] = [];
  let seen = 0;

  // An `include` that can match nothing would prune everything.
  for (const [field, pattern] of Object.entries({ include, exclude })) {
    const problem = globProblem(pattern);
    if (problem !== undefined) throw new Error(`directory.${field}: ${problem}`);
  }

  const isWanted = (name: string): boolean =>
    (disableExtensionFilter === true || MANIFEST_NAME.test(name)) &&
    (include === '' || matchesGlob(include, name)) &&
    !matchesGlob(exclude, name);

  async function search(folder: string): Promise<void> {
    const entries = await files.list(pathFrom(root, folder));

    seen += entries.length;
    if (seen > MAX_ENTRIES) throw new Error(`${root || '.'} holds more files than the limit of ${MAX_ENTRIES}`);

    for (const entry of entries.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
      const name = posix.join(folder, entry.name);
      const file = posix.join(root, name);

      if (entry.type === 'folder') {
        if (recurse) await search(name);
      } else if (isWanted(name)) {
        const target = entry.type === 'link' ? await follow(files, file) : { ...entry, path: file };
        if (target?.type === 'file') candidates.push({ file, path: target.path, id: target.id });
      }
    }
  }

  await search('');
  return candidates;
}

async function readManifests(files: FileTree, candidates: Candidate[], signal: AbortSignal): Promise<Manifest[]> {
  const manifests: Manifest[] = [];
  let bytes = 0;

  for (const { file, path, recipe } of candidates) {
    signal.throwIfAborted();

    if (recipe) {
      manifests.push(...(await recipe.render(signal)));
      continue;
    }

    const content = await files.read(path);

    bytes += content.length;
    if (bytes > MAX_BYTES) {
      throw new Error(`${file}: the folder's manifests pass the limit of ${MAX_BYTES / 2 ** 20} MiB`);
    }

    const { text, garbledAt } = decodeText(content);
    if (text.includes(SKIP_MARKER)) continue;
    if (!file.endsWith('.json') && !looksLikeManifest(text)) {
      refuseBrokenYaml(file, text);
      continue;
    }

    if (garbledAt !== undefined) {
      const line = text.slice(0, garbledAt).split('\n').length;
      throw new Error(`${file}: line ${line}: this is not UTF-8 or UTF-16 text; save the file as UTF-8`);
    }

    manifests.push({ text, file });
    await setImmediate();
  }

  return manifests;
}

/** It may be what is left of a manifest, whose objects would then be pruned. */
function refuseBrokenYaml(file: string, text: string): void {
  if (!/\.ya?ml$/.test(file) || text.length > LONGEST_CHECKED) return;

  const parsed = parseYamlDocuments(text);
  if (!parsed.ok) throw new Error(`${file}: ${parsed.problem}; if it is no manifest, name it in directory.exclude`);
}

/**
 * Other YAML, such as Helm's values, is passed over. Two keys at the margin are enough, so that a manifest with a
 * misspelt third is an error, and its object is not pruned.
 */
function looksLikeManifest(text: string): boolean {
  return AT_MARGIN.filter((key) => key.test(text)).length >= 2 || ANYWHERE.every((key) => key.test(text));
}
