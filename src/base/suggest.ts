// Guesses which known word a misspelt one was meant to be.

import { distance } from 'fastest-levenshtein';

/** Undefined when none is close. Case, dashes and underscores count for nothing. */
export function nearest(written: string, known: Iterable<string>): string | undefined {
  const word = plain(written);
  const allowed = Math.min(Math.floor(word.length / 3), 3);

  const [best] = [...known]
    .filter((candidate) => candidate !== written)
    .map((candidate) => ({ candidate, edits: editsBetween(word, plain(candidate)) }))
    .filter(({ edits }) => edits <= allowed)
    .sort((left, right) => left.edits - right.edits);

  return best?.candidate;
}

/** Swapping two neighbours is one slip of the fingers, where Levenshtein counts two. */
function editsBetween(left: string, right: string): number {
  const edits = distance(left, right);
  const letters = (word: string): string => word.split('').sort().join('');

  return edits === 2 && letters(left) === letters(right) ? 1 : edits;
}

function plain(word: string): string {
  return word.toLowerCase().replace(/[-_]/g, '');
}
