// A chart in an OCI registry, read by the distribution specification.

import * as z from 'zod';
import type { ChartRequest } from '../renderer.ts';
import { basicAuthorization, bodyOf, checkDigest, download, MAX_CHART_MIB, type Answer } from './download.ts';

const MANIFEST_TYPE = 'application/vnd.oci.image.manifest.v1+json';
const CHART_LAYER_TYPES = ['application/vnd.cncf.helm.chart.content.v1.tar+gzip', 'application/tar+gzip'];
const MAX_JSON_MIB = 4;
const MAX_TAG_PAGES = 100;

const tagList = z.object({ tags: z.array(z.string()).nullish() });
const manifest = z.object({ layers: z.array(z.object({ mediaType: z.string(), digest: z.string() })) });
const grant = z.object({ token: z.string().optional(), access_token: z.string().optional() });

/** One errand at a registry. It keeps the token that it is given. */
export class RegistryVisit {
  readonly #request: ChartRequest;
  readonly #base: URL;
  readonly #name: string;
  #authorization: string | undefined;

  constructor(request: ChartRequest) {
    const { repository, chart } = request;
    const url = new URL(repository.url.replace(/^(oci:\/\/)?/i, repository.plainHttp ? 'http://' : 'https://'));
    const host = url.host === 'docker.io' ? 'registry-1.docker.io' : url.host;

    this.#request = request;
    this.#name = [...url.pathname.split('/'), chart].filter(Boolean).join('/');
    this.#base = new URL(`${url.protocol}//${host}/v2/${this.#name}/`);
  }

  /** A tag cannot hold `+`, so Helm writes `_` for it. */
  async versions(): Promise<string[]> {
    const pages: string[][] = [];

    for (let next: string | undefined = 'tags/list'; next !== undefined;) {
      if (pages.length === MAX_TAG_PAGES) throw new Error(`the list of tags has more than ${MAX_TAG_PAGES} pages`);

      const answer: Answer = await this.#get(next, MAX_JSON_MIB);
      pages.push(read(tagList, answer, 'the list of tags').tags ?? []);

      const link = /<([^>]+)>\s*;\s*rel="?next/.exec(String(answer.headers.link))?.[1];
      next = link && `tags/list${new URL(link, this.#base).search}`;
    }

    return pages.flat().map((tag) => tag.replaceAll('_', '+'));
  }

  async archive(version: string): Promise<Buffer> {
    const tag = encodeURIComponent(version.replaceAll('+', '_'));
    const { layers } = read(manifest, await this.#get(`manifests/${tag}`, MAX_JSON_MIB, MANIFEST_TYPE), `tag ${tag}`);

    const digest = layers.find(({ mediaType }) => CHART_LAYER_TYPES.includes(mediaType))?.digest ?? '';
    if (!/^sha256:[\da-f]{64}$/.test(digest)) throw new Error(`tag ${tag} is not a Helm chart`);

    return checkDigest(bodyOf(await this.#get(`blobs/${digest}`, MAX_CHART_MIB), 'the archive'), digest);
  }

  async #get(path: string, maxMib: number, accept = '*/*'): Promise<Answer> {
    const { repository, signal } = this.#request;
    const what = { url: new URL(path, this.#base).href, repository, accept, maxMib, signal };

    const answer = await download({ ...what, authorization: this.#authorization });
    if (answer.status !== 401) return answer;

    this.#authorization = await this.#meet(answer.headers['www-authenticate'] ?? '');
    return download({ ...what, authorization: this.#authorization });
  }

  async #meet(challenge: string): Promise<string | undefined> {
    const { repository, signal } = this.#request;
    const authorization = basicAuthorization(repository);
    if (!/^bearer /i.test(challenge)) return authorization;

    const parameter = (name: string): string => new RegExp(`\\b${name}="([^"]*)"`).exec(challenge)?.[1] ?? '';
    const url = URL.canParse(parameter('realm')) ? new URL(parameter('realm')) : undefined;
    if (url?.protocol !== 'https:' && url?.protocol !== this.#base.protocol) {
      throw new Error('the registry names no token service that is reached by HTTPS');
    }

    url.searchParams.set('service', parameter('service'));
    url.searchParams.set('scope', `repository:${this.#name}:pull`);

    const answer = await download({ url: url.href, repository, authorization, maxMib: MAX_JSON_MIB, signal });
    const { token, access_token: accessToken } = read(grant, answer, 'a token');
    return `Bearer ${token ?? accessToken ?? ''}`;
  }
}

function read<T>(schema: z.ZodType<T>, answer: Answer, subject: string): T {
  const text = bodyOf(answer, subject).toString();

  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw new Error(`the answer for ${subject} is not that of an OCI registry`);
  }
}
