// The forms of URL that okra hands to git. Anything else, such as a remote helper's `ext::`, is refused here.

import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { accept, refuse, type Result } from '../../base/result.ts';
import { parseHttpUrl } from '../../base/url-guard.ts';

export type Address =
  | { transport: 'http'; host: string; url: URL }
  | { transport: 'ssh'; host: string; port: string; url: string }
  | { transport: 'local'; host: ''; path: string };

const USER = String.raw`\w[\w.+-]*@`;
const HOST = String.raw`(?<host>\w[\w.-]*|\[[\da-f:.]+\])`;
const PATH = String.raw`[\w~/][^\s@[\]]*`;

const SSH_URL = new RegExp(String.raw`^ssh://(${USER})?${HOST}(:(?<port>\d{1,5}))?/${PATH}$`, 'i');
const SCP_LIKE = new RegExp(`^${USER}${HOST}:${PATH}$`, 'i');

const DOT_SEGMENT = /(^|[/:\\]|%2f|%5c)(\.|%2e){1,2}($|[/\\]|%2f|%5c)/i;

export function parseAddress(repoURL: string): Result<Address> {
  const text = repoURL.trim();

  // These would let a URL match a project's pattern, or a Secret's prefix, and still lead somewhere else.
  if (DOT_SEGMENT.test(text)) return refuse('a URL may not hold . or .. as a folder');
  if (/[\p{Cc}\\?#]/u.test(text)) return refuse('a URL may not hold ?, #, \\ or control characters');

  if (/^https?:\/\//i.test(text)) {
    const url = parseHttpUrl(text);
    return url.ok ? accept({ transport: 'http', host: unbracketed(url.value.hostname), url: url.value }) : url;
  }

  const ssh = (SSH_URL.exec(text) ?? SCP_LIKE.exec(text))?.groups;
  if (ssh?.host) return accept({ transport: 'ssh', host: unbracketed(ssh.host), port: ssh.port ?? '22', url: text });

  if (isAbsolute(text)) return accept({ transport: 'local', host: '', path: text });
  if (text.startsWith('file:///')) return parseFileUrl(text);

  return refuse('okra reads Git from https://, http://, ssh://, user@host:path, file:/// or an absolute path');
}

/** A submodule's URL may be relative to that of the repository that holds it. */
export function submoduleUrl(parent: string, declared: string): string {
  let base = parent.trim().replace(/\/+$/, '');
  let rest = declared;

  if (!/^\.\.?\//.test(rest)) return rest;

  for (let step; (step = /^\.\.?\//.exec(rest)?.[0]); rest = rest.slice(step.length)) {
    // The host stays, however many steps there are.
    if (step === '../') base = base.replace(/(?<![:/])\/[^/]+$|(?<=^[^/]+:)[^/]+$/, '');
  }

  return base.endsWith(':') ? base + rest : `${base}/${rest}`;
}

export function unbracketed(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}

function parseFileUrl(text: string): Result<Address> {
  try {
    return accept({ transport: 'local', host: '', path: fileURLToPath(text) });
  } catch {
    return refuse('it is not a valid file URL');
  }
}
