import { expect, test } from 'vitest';
import { parseAddress, submoduleUrl } from './address.ts';

test.each([
  ['https://example.com/a.git', { transport: 'http', host: 'example.com' }],
  ['git@example.com:team/a.git', { transport: 'ssh', host: 'example.com', port: '22' }],
  ['ssh://git@[::1]:2222/~me/a', { transport: 'ssh', host: '::1', port: '2222' }],
  ['file:///srv/my%20repo', { transport: 'local', path: '/srv/my repo' }],
])('%s is understood', (url, address) => {
  expect(parseAddress(url).value).toMatchObject(address);
});

test.each([
  'ext::true',
  '--upload-pack=true',
  'git://example.com/a',
  'ssh://-V/a',
  '-V@example.com:a',
  'git@example.com:-a',
  'relative/folder',
  'file://example.com/a',
  'https://example.com/team/../other',
  'https://example.com/team/%2E%2e/other',
  'https://example.com/a\nb',
])('%j is refused', (url) => {
  expect(parseAddress(url).ok).toBe(false);
});

test.each([
  ['https://example.com/team/a.git', '../b.git', 'https://example.com/team/b.git'],
  ['https://example.com/team/a/', './b', 'https://example.com/team/a/b'],
  ['https://example.com/a', '../../../example.org/b', 'https://example.com/example.org/b'],
  ['git@example.com:team/a', '../../other/b', 'git@example.com:other/b'],
  ['git@example.com:team/a', 'https://example.org/b', 'https://example.org/b'],
])('in %s, the submodule %s is %s', (parent, declared, url) => {
  expect(submoduleUrl(parent, declared)).toBe(url);
});
