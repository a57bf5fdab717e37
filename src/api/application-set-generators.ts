// The generators of an ApplicationSet: where its sets of parameters come from.

import * as z from 'zod';
import { pluginGenerator, pullRequestGenerator, scmProviderGenerator } from './application-set-remote.ts';
import { stringMap } from './object.ts';
import { labelSelector } from './selector.ts';

/** It keeps a misspelt field, so that it can be refused. Dropped, it would leave a selector that matches everything. */
const selector = z.looseObject({
  matchLabels: labelSelector.shape.matchLabels,
  matchExpressions: z
    .array(labelSelector.shape.matchExpressions.unwrap().element.loose())
    .optional()
    .describe('Further requirements, as in any Kubernetes selector.'),
});

const template = z
  .looseObject({})
  .optional()
  .describe("Any fields of `spec.template`. They take the place of the set's own, unless they are empty.");

const values = stringMap.optional().describe('More parameters, under `values`. Each is a template.');

function asked(byDefault: string): { requeueAfterSeconds: z.ZodOptional<z.ZodInt> } {
  const description = `How long an answer is kept. 0 keeps it until a refresh. Default: ${byDefault}.`;
  return { requeueAfterSeconds: z.int().min(0).optional().describe(description) };
}

const polled = { ...asked("okrad's `--sync-period`"), values, template };
const remote = { ...asked('1800'), values, template };

const list = z.looseObject({
  elements: z.array(z.looseObject({})).optional().describe('Each is one set of parameters.'),
  elementsYaml: z.string().optional().describe('More elements, as a list in YAML or JSON.'),
  template,
});

const clusters = z.looseObject({
  selector: selector.optional().describe('By the labels of their Secrets. Default: all, and the local cluster.'),
  flatList: z.boolean().optional().describe('Gives one set of parameters, with all of them under `clusters`.'),
  values,
  template,
});

const pathRule = z.looseObject({
  path: z.string().describe("A glob, from the repository's root."),
  exclude: z.boolean().optional().describe('Leaves out what it matches, whatever the other entries say.'),
});

const git = z.looseObject({
  repoURL: z.string(),
  revision: z.string().describe('A branch, tag, commit or semver range. Empty means `HEAD`.'),
  directories: z.array(pathRule).optional().describe('Gives a set of parameters for each folder.'),
  files: z.array(pathRule).optional().describe('Gives the objects in each file of YAML or JSON.'),
  pathParamPrefix: z.string().optional().describe('Puts the `path` parameters under this name.'),
  ...polled,
});

const clusterDecisionResource = z.looseObject({
  configMapRef: z.string().describe('A ConfigMap with `apiVersion`, `kind`, `statusListKey` and `matchKey`.'),
  name: z.string().optional().describe('The resource whose status lists the clusters.'),
  labelSelector: selector.optional().describe('In place of `name`: several such resources.'),
  ...polled,
});

/** A CRD cannot refer to itself, so these are read by the same schema only when they are used. */
const children = z.array(z.looseObject({}));

const matrix = z.looseObject({
  generators: children.describe("Two generators. The second may use the first's parameters."),
  template,
});

const merge = z.looseObject({
  generators: children.describe('The base, and then those that change its parameters.'),
  mergeKeys: z.array(z.string()).describe('The parameters that say which sets belong together.'),
  template,
});

export const generatorEntry = z.looseObject({
  list: list.optional().describe('Parameters that are written here.'),
  clusters: clusters.optional().describe('The registered clusters.'),
  git: git.optional().describe('The folders or files of a Git repository.'),
  clusterDecisionResource: clusterDecisionResource.optional().describe('The clusters that another controller chose.'),
  scmProvider: scmProviderGenerator.extend(remote).optional().describe('The repositories of an organization.'),
  pullRequest: pullRequestGenerator.extend(remote).optional().describe('The pull requests of a repository.'),
  plugin: pluginGenerator.extend(remote).optional().describe('What a service of your own answers.'),
  matrix: matrix.optional().describe('Every pair from two generators.'),
  merge: merge.optional().describe("One generator's parameters, changed by those of others."),
  selector: selector.optional().describe('Keeps only the sets of parameters that match. Nested names have dots.'),
});

export type GeneratorEntry = z.infer<typeof generatorEntry>;
export type ListGenerator = z.infer<typeof list>;
export type ClustersGenerator = z.infer<typeof clusters>;
export type GitGenerator = z.infer<typeof git>;
export type PathRule = z.infer<typeof pathRule>;
export type DecisionGenerator = z.infer<typeof clusterDecisionResource>;
