// Turns the name of a branch into part of a DNS label, so that an Application keeps the name that Argo CD gave it.

/** It leaves 13 of a label's 63 characters to the template. */
const MAX_LENGTH = 50;

/** Signs, and the letters that are not a plain one with an accent. Each is followed by its spelling, if it has one. */
const SPELLINGS = new Map(
  [
    `&and @at " ' ’`,
    'ßss æae œoe øo ðd đd þth ħh ıi łl ŋng ŧt ĸk ŀl ×x',
    'аa бb вv гg дd еe ёio жzh зz иi йi кk лl мm нn оo пp рr сs тt уu фf хkh цts чch шsh щshch ыy эe юiu яia',
    'єie іi їyi ґg- ўu ђdj ѓgj ѕdz јj љlj њnj ћtsh ќkj џdzh',
  ]
    .flatMap((line) => line.split(' '))
    .map((entry) => [entry.slice(0, 1), entry.slice(1)]),
);

export function slugOf(branch: string): string {
  const spelt = branch.toLowerCase().replace(/[^a-z0-9]/gu, spell);
  const slug =
    spelt
      .toLowerCase()
      .match(/[a-z0-9]+/g)
      ?.join('-') ?? '';
  if (slug.length <= MAX_LENGTH) return slug;

  const endOfWord = slug.lastIndexOf('-', MAX_LENGTH);
  return slug.slice(0, endOfWord === -1 ? MAX_LENGTH : endOfWord);
}

function spell(character: string): string {
  // Emoji, which lie beyond 16 bits, leave no trace.
  if (character.length > 1) return '';

  const plain = character.normalize('NFKD').replace(/\p{M}/gu, '');
  return SPELLINGS.get(character) ?? SPELLINGS.get(plain) ?? plain;
}
