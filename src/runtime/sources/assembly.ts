// Renders one Application's sources, once their files are open.

import type { Source, SourceType } from '../../api/application-source.ts';
import { Lru } from '../../base/lru.ts';
import { keyOf } from '../../clients/renderers/inputs.ts';
import type { Renderer, Renderers, RenderJob } from '../../clients/renderers/renderer.ts';
import type { FileTree } from '../../domain/application/file-tree.ts';
import type { Capabilities, Rendering } from '../../domain/application/rendering.ts';
import { onlyLends, refsProblem } from './check.ts';
import { directoryRenderer } from './directory.ts';
import { GENERATE_PATHS_ANNOTATION, watchedContent } from './generate-paths.ts';
import { folderAt } from './paths.ts';
import { about, allOf } from './problems.ts';
import type { Part, Products } from './products.ts';
import type { Repositories } from './repositories.ts';
import type { SourceRequest } from './request.ts';
import { toolFor, withOverrides } from './tool.ts';

export interface OpenSource {
  source: Source;
  files: FileTree;
  /** The folder to render, as it was written. */
  path: string;
  /** Empty for a working copy. */
  revision: string;
}

export interface Order {
  request: SourceRequest;
  repositories: Repositories;
  capabilities: () => Promise<Capabilities>;
  afresh: boolean;
}

type Refs = RenderJob['refs'];

const REMEMBERED_COMMITS = 8192;
const NO_SETTINGS = {};
const NO_CAPABILITIES: Capabilities = { kubeVersion: '0.0.0', apiVersions: [] };

export class Assembly {
  readonly #renderers: Record<SourceType, Renderer>;
  readonly #products: Products;
  /** For the content that `manifest-generate-paths` names: the first commit that was rendered with it. */
  readonly #standIns = new Lru<string>(REMEMBERED_COMMITS);

  constructor({ helm, kustomize, jsonnet }: Renderers, products: Products) {
    this.#renderers = { Helm: helm, Kustomize: kustomize, Directory: directoryRenderer(jsonnet) };
    this.#products = products;
  }

  async render(order: Order, sources: OpenSource[]): Promise<Rendering> {
    const refs = refsOf(sources);
    const parts = sources.map(async (open) =>
      onlyLends(open.source) ? undefined : about(open.source, () => this.#partUnlessUnchanged(order, open, refs)),
    );

    return this.#products.combine(await allOf(parts));
  }

  /** While the files that the annotation names stay the same, the commit that first had them is rendered. */
  async #partUnlessUnchanged(order: Order, open: OpenSource, refs: Refs): Promise<Part> {
    const { app } = order.request;
    const { source, files, revision } = open;
    const annotation = source.chart || revision === '' ? '' : (app.annotations[GENERATE_PATHS_ANNOTATION] ?? '');

    // An annotation that names nothing would hold the Application at one commit for ever.
    const content = await watchedContent(annotation, source, files);
    if (content.length === 0) return this.#part(order, open, refs);

    await folderAt(files, open.path);

    // A sync that names a commit has that as its `targetRevision`.
    const key = keyOf(app.namespace, app.name, app.project, { ...source, targetRevision: '' }, content);
    const earlier = order.afresh ? undefined : this.#standIns.get(key);

    if (earlier !== undefined && earlier !== revision) {
      const part = await order.repositories
        .files(source.repoURL, earlier)
        .then((then) => this.#part(order, { ...open, files: then, revision: earlier }, refs))
        .catch(() => undefined);

      // A forced push may have taken that commit away.
      if (part) return part;
    }

    const part = await this.#part(order, open, refs);

    this.#standIns.set(key, revision);
    return part;
  }

  async #part(order: Order, open: OpenSource, refs: Refs): Promise<Part> {
    const { request, repositories, afresh } = order;
    const { files, revision } = open;

    const path = await folderAt(files, open.path);
    const source = await withOverrides(open.source, files, path, request.app.name);
    const type = await toolFor(source, files, path);
    const cluster = { wasAsked: false };

    const job: RenderJob = {
      source,
      files,
      path,
      refs,
      revision,
      app: request.app,
      destinationNamespace: request.destinationNamespace,
      settings: request.configMaps.find(({ metadata }) => metadata.name === 'argocd-cm')?.data ?? NO_SETTINGS,
      sourceObjection: (url) => request.sourceObjection(url),
      chartRepository: (url) => repositories.dependencyRepository(url),
      capabilities: () => {
        cluster.wasAsked = true;
        return order.capabilities();
      },
    };

    const renderer = this.#renderers[type];
    const recipe = await renderer.prepare(job);

    // The same content must have the same key on every cluster.
    const neutral = cluster.wasAsked
      ? await renderer.prepare({ ...job, capabilities: () => Promise.resolve(NO_CAPABILITIES) })
      : recipe;

    // A tool may fetch more, such as a chart's dependencies, with credentials that only this project has.
    const product = await this.#products.of(`${request.app.project} ${type} ${recipe.key}`, recipe, afresh);

    return { type, contentKey: `${type} ${neutral.key}`, product };
  }
}

function refsOf(sources: OpenSource[]): Refs {
  const problem = refsProblem(sources.map(({ source }) => source));
  if (problem !== undefined) throw new Error(problem);

  return new Map(sources.flatMap(({ source: { ref }, files }) => (ref ? [[ref, files] as const] : [])));
}
