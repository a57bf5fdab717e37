// The Git generator: a set of parameters for each folder, or for each object in some files.

import { posix } from 'node:path';
import type { GitGenerator } from '../../../api/application-set-generators.ts';
import type { ApplicationSet } from '../../../api/application-set.ts';
import { projectNameOf } from '../../../api/application.ts';
import type { FileTree } from '../../../domain/application/file-tree.ts';
import { normalize } from '../../../lang/template/functions/names.ts';
import { follow } from '../../../runtime/sources/paths.ts';
import type { Parameters } from './generator.ts';
import { findFiles, findFolders } from './git-paths.ts';
import type { LocalContext, LocalGenerator } from './local.ts';
import { Pace } from './pace.ts';
import { flatten, MAX_PARAMETER_SETS, objectsIn, shaped, TOO_MANY } from './parameters.ts';

const MAX_MIB = 16;

export const generateFromGit: LocalGenerator<GitGenerator> = (settings, context) => {
  const { set, secrets, configMaps, sources, since, goTemplate } = context;
  const { repoURL, revision, directories = [] } = settings;
  const { name, namespace = '' } = set.metadata;

  const request = {
    app: { name, namespace, project: credentialsProject(set), annotations: {} },
    sources: [{ repoURL, targetRevision: revision }],
    destinationNamespace: '',
    secrets,
    configMaps,
    sourceObjection: () => undefined,
  };

  return sources.browse(request, since, async (files) =>
    directories.length > 0
      ? (await findFolders(files, directories)).map((folder) => pathParameters(folder, {}, settings, goTemplate))
      : readFiles(files, settings, context),
  );
};

/** A project that depends on the parameters is not known yet, so only credentials that belong to none apply. */
export function credentialsProject({ spec: { template } }: ApplicationSet): string {
  return template.spec.project.includes('{{') ? '' : projectNameOf(template);
}

async function readFiles(files: FileTree, settings: GitGenerator, context: LocalContext): Promise<Parameters[]> {
  const { scripts, goTemplate, signal } = context;
  const pace = new Pace(signal);
  const found: Parameters[] = [];
  let bytes = 0;

  for (const path of await findFiles(files, settings.files ?? [])) {
    await pace.breathe();

    const file = await follow(files, path);
    if (file?.type !== 'file') throw new Error(`${path} is a link that leads to no file`);

    const content = await files.read(file.path);
    bytes += content.length;
    if (bytes > MAX_MIB * 2 ** 20) throw new Error(`the files hold more than the limit of ${MAX_MIB} MiB`);

    // An empty file still marks its folder.
    const documents = await scripts.parseYaml(content.toString());
    const objects = documents.ok ? objectsIn(documents.value.length > 0 ? documents.value : [{}]) : documents;

    if (!objects.ok) throw new Error(`${path}: ${objects.problem}`);
    if (found.length + objects.value.length > MAX_PARAMETER_SETS) throw new Error(TOO_MANY);

    const filename = posix.basename(path);
    const names = { filename, filenameNormalized: normalize(filename) };
    const place = pathParameters(posix.dirname(path), names, settings, goTemplate);

    for (const object of objects.value) found.push({ ...shaped(object, goTemplate), ...place });
  }

  return found;
}

function pathParameters(
  folder: string,
  fileNames: Record<string, string>,
  { pathParamPrefix: prefix }: GitGenerator,
  goTemplate: boolean,
): Parameters {
  const basename = posix.basename(folder);
  const names = { basename, basenameNormalized: normalize(basename), ...fileNames };
  const segments = folder.split('/');

  if (goTemplate) {
    const path = { path: folder, segments, ...names };
    return prefix ? { [prefix]: { path } } : { path };
  }

  const key = prefix ? `${prefix}.path` : 'path';
  const steps = Object.fromEntries(segments.map((segment, index) => [`${key}[${index}]`, segment]));

  return { [key]: folder, ...steps, ...flatten({ [key]: names }) };
}
