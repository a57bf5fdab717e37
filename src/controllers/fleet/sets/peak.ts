// How large a set has lately been. Clusters change one Secret at a time, so no single result shows that most have gone.

export class Peak {
  /** Each size that the set has had, and until when. */
  readonly #earlier = new Map<number, number>();
  #size = 0;

  /** Notes the present size, and gives the largest of the last `periodMs`. */
  note(size: number, now: number, periodMs: number): number {
    this.#earlier.set(this.#size, now);
    this.#size = size;

    for (const [each, until] of this.#earlier) {
      if (until < now - periodMs) this.#earlier.delete(each);
    }

    return Math.max(size, ...this.#earlier.keys());
  }
}
