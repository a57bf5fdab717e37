// Argo CD's two functions for turning any text into the name of an object.

import { fail } from '../error.ts';
import { ANY, BOOL, define, INT, rest, STRING, type Functions } from '../signature.ts';
import { lower } from './casing.ts';
import { trimCharacters } from './strings.ts';

const MAX_NAME_LENGTH = 253;
const DEFAULT_SLUG_LENGTH = 50n;

export const NAMES: Functions = {
  normalize: define([STRING], normalize),

  slugify: define([rest(ANY)], (args, context) => {
    if (args.length === 0 || args.length > 3) {
      fail('write slugify NAME, slugify LENGTH NAME or slugify LENGTH BOOL NAME');
    }

    const [length = DEFAULT_SLUG_LENGTH, wholeWords = true] = args.slice(0, -1);
    return slugify(STRING(args.at(-1) ?? null, context), INT(length, context), BOOL(wholeWords, context));
  }),
};

export function normalize(text: string): string {
  const allowed = lower(text).replace(/[^-a-z0-9.]/gu, '-');

  return trimCharacters(allowed.slice(0, MAX_NAME_LENGTH), '-.');
}

function slugify(text: string, length: number, wholeWords: boolean): string {
  if (length < 0) fail(`the length ${length} is negative`);

  const name = normalize(text);
  const slug = (wholeWords ? name : name.slice(0, length)).replace(/[-.]+/g, '-').replace(/-$/, '');
  if (length === 0 || slug.length <= length) return slug;

  const lastBreak = slug.lastIndexOf('-', length);
  return slug.slice(0, lastBreak === -1 ? length : lastBreak);
}
