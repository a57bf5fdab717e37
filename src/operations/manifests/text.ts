// The text of a file, whichever way an editor or a shell encoded it and ended its lines.

import { decodeText } from '../../lang/encoding.ts';
import type { Place } from './manifest.ts';

export class FileText {
  readonly file: string;
  /** With `\n` line ends, and no byte order marks. */
  readonly text: string;
  /** Where the first bytes stand that are not text in the file's encoding. */
  readonly garbledAt: number | undefined;
  readonly #lineStarts = [0];

  constructor(file: string, bytes: Buffer) {
    const { text, garbledAt } = decodeText(bytes);

    this.file = file;
    this.text = text;
    this.garbledAt = garbledAt;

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
