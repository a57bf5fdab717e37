// Evaluates one Jsonnet file.

import { join } from 'node:path';
import { about, Inputs, keyOf, pathFrom } from '../inputs.ts';
import type { Programs } from '../programs.ts';
import type { Manifest, Recipe, Renderer, RenderJob } from '../renderer.ts';
import { expanderFor } from '../variables.ts';
import { ImportWalk } from './imports.ts';

interface Variable {
  label: string;
  flag: string;
  name: string;
  value: string;
  isCode: boolean;
}

export function jsonnetRenderer(programs: Programs): Renderer {
  return { prepare: (job) => prepare(job, programs) };
}

async function prepare(job: RenderJob, programs: Programs): Promise<Recipe> {
  const { path: file, source } = job;
  const inputs = new Inputs(job.files);
  const variables = await variablesOf(job);

  // A later one wins, and an absolute path starts at the repository's root.
  const libraries = await about('directory.jsonnet.libs', () =>
    [source.path ?? '', ...(source.directory?.jsonnet?.libs ?? [])].map((path) => pathFrom('', `./${path}`)),
  );

  const walk = new ImportWalk(inputs, libraries.toReversed());
  await walk.addFile(file);

  // Such code has no folder of its own, so its imports start where the program runs.
  for (const { label, value, isCode } of variables) if (isCode) await walk.addCode(label, value, ['']);

  async function render(signal: AbortSignal): Promise<Manifest[]> {
    const jsonnet = await programs.find('jsonnet');

    const printed = await programs.inWorkspace(signal, async (workspace) => {
      await inputs.writeOut(workspace.checkout);

      const args = libraries.flatMap((path) => ['--jpath', join(workspace.checkout, path)]);
      for (const { label, flag, name, value, isCode } of variables) {
        args.push(flag, `${name}=${isCode ? value : await workspace.addFile(label, value)}`);
      }

      return about(file, () => workspace.run(jsonnet, [...args, '--', join(workspace.checkout, file)]));
    });

    return manifestsIn(printed, file);
  }

  return { key: keyOf('jsonnet', inputs.key, file, libraries, variables), render };
}

async function variablesOf(job: RenderJob): Promise<Variable[]> {
  const { extVars = [], tlas = [] } = job.source.directory?.jsonnet ?? {};
  const expand = await expanderFor(job, { ...job.source.directory?.jsonnet });

  const read = (field: string, prefix: string, written: typeof extVars): Variable[] =>
    [...new Map(written.map((each) => [each.name, each])).values()].map(({ name, value, code = false }) => {
      const label = `directory.jsonnet.${field} "${name}"`;
      if (!/^[^=]+$/.test(name)) throw new Error(`${label}: a name must not be empty or contain "="`);

      return { label, flag: `--${prefix}-${code ? 'code' : 'str-file'}`, name, value: expand(value), isCode: code };
    });

  return [...read('extVars', 'ext', extVars), ...read('tlas', 'tla', tlas)];
}

/** The result is one object, or an array of them. */
function manifestsIn(printed: string, file: string): Manifest[] {
  const result: unknown = JSON.parse(printed);
  const objects: unknown[] = Array.isArray(result) ? result : [result];

  return objects.map((object) => ({ text: JSON.stringify(object), file }));
}
