// Text that is stored in an object.

export function shortened(text: string, limit: number): string {
  // Half of a surrogate pair would be stored as another character, and then never compare equal.
  return Buffer.from(text.length > limit ? `${text.slice(0, limit - 1)}…` : text).toString();
}
