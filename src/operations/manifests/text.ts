// The text of a file, whichever way an editor or a shell encoded it and ended its lines.

import { isUtf8 } from 'node:buffer';
import type { Place } from './manifest.ts';

export class FileText {
  readonly file: string;
  /** With `\n` line ends, and no byte order marks. */
  readonly text: string;
  /** Where the first bytes stand that are not text in the file's encoding. */
  readonly garbledAt: number | undefined;
  readonly #lineStarts = [0];

  constructor(file: string, bytes: Buffer) {
    const encoding = encodingOf(bytes);

    // Files that were joined with `cat` each bring their own mark.
    this.text = new TextDecoder(encoding)
      .decode(bytes)
      .replace(/\r\n?/g, '\n')
      .replace(/^\uFEFF+/gm, '');
    this.file = file;

    const garbled = this.text.indexOf(encoding === 'utf-8' && isUtf8(bytes) ? '\0' : '\uFFFD');
    const at = garbled < 0 ? this.text.indexOf('\0') : garbled;
    this.garbledAt = at < 0 ? undefined : at;

    for (const { index } of this.text.matchAll(/\n/g)) this.#lineStarts.push(index + 1);
  }

  placeAt(offset: number): Place {
    let low = 0;
    let high = this.#lineStarts.length;

    while (high - low > 1) {
      const middle = (low + high) >> 1;

      if ((this.#lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }

    return { file: this.file, line: low + 1, column: offset - (this.#lineStarts[low] ?? 0) + 1 };
  }
}

/** Windows PowerShell's `>` writes UTF-16. A manifest begins in ASCII, so that shows even with no byte order mark. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';

  return 'utf-8';
}
