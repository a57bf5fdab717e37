// Keeps what was downloaded lately, up to a total size. Callers who ask at the same time share one download.

interface Kept<T> {
  value: T;
  bytes: number;
  loadedAt: number;
}

export class DownloadCache<T> {
  readonly #maxBytes: number;
  readonly #sizeOf: (value: T) => number;
  /** The least recently used comes first. */
  readonly #kept = new Map<string, Kept<T>>();
  readonly #loading = new Map<string, Promise<T>>();
  #bytes = 0;

  constructor(maxMib: number, sizeOf: (value: T) => number) {
    this.#maxBytes = maxMib * 2 ** 20;
    this.#sizeOf = sizeOf;
  }

  async get(key: string, maxAgeMs: number, load: () => Promise<T>): Promise<T> {
    const kept = this.#kept.get(key);
    if (kept && performance.now() - kept.loadedAt < maxAgeMs) {
      this.#keep(key, kept);
      return kept.value;
    }

    const loading = this.#loading.get(key) ?? this.#load(key, load).finally(() => this.#loading.delete(key));
    this.#loading.set(key, loading);
    return loading;
  }

  async #load(key: string, load: () => Promise<T>): Promise<T> {
    const value = await load();

    this.#keep(key, { value, bytes: key.length + this.#sizeOf(value), loadedAt: performance.now() });
    return value;
  }

  #keep(key: string, kept: Kept<T>): void {
    this.#drop(key);
    if (kept.bytes > this.#maxBytes) return;

    this.#kept.set(key, kept);
    this.#bytes += kept.bytes;

    for (const oldest of this.#kept.keys()) {
      if (this.#bytes <= this.#maxBytes) break;
      this.#drop(oldest);
    }
  }

  #drop(key: string): void {
    this.#bytes -= this.#kept.get(key)?.bytes ?? 0;
    this.#kept.delete(key);
  }
}
