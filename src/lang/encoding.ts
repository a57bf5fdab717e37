// Decodes a file, whichever way an editor or a shell encoded it and ended its lines.

import { isUtf8 } from 'node:buffer';

/** `text` has `\n` line ends and no byte order marks. `garbledAt` is where the first bytes stand that are not text. */
export function decodeText(bytes: Buffer): { text: string; garbledAt: number | undefined } {
  const encoding = encodingOf(bytes);

  // Files that were joined with `cat` each bring their own mark.
  const text = new TextDecoder(encoding)
    .decode(bytes)
    .replace(/\r\n?/g, '\n')
    .replace(/^\uFEFF+/gm, '');

  const garbled = text.indexOf(encoding === 'utf-8' && isUtf8(bytes) ? '\0' : '\uFFFD');
  const at = garbled < 0 ? text.indexOf('\0') : garbled;

  return { text, garbledAt: at < 0 ? undefined : at };
}

/** Windows PowerShell's `>` writes UTF-16. A manifest begins in ASCII, so that shows even with no byte order mark. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';

  return 'utf-8';
}
