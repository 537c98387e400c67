// `AbortController` and `AbortSignal`. A signal has one event, so there is no general `EventTarget`.

export interface AbortEvent {
  type: "abort";
  target: AbortSignal;
  currentTarget: AbortSignal;
}

type Listener = ((event: AbortEvent) => void) | { handleEvent(event: AbortEvent): void };

/** Passed to the constructor, which only this module may call. */
const KEY = Symbol();

let abort: (signal: AbortSignal, reason: unknown) => void;

export class AbortSignal {
  onabort: ((event: AbortEvent) => void) | null = null;

  /** Undefined until the signal is aborted. */
  #reason: unknown;
  readonly #listeners = new Set<Listener>();
  /** The signals that `any` made from this one. */
  readonly #dependents: AbortSignal[] = [];

  static {
    abort = (signal, reason) => signal.#abort(reason);
  }

  constructor(key: symbol) {
    if (key !== KEY) throw new TypeError("an AbortSignal comes from an AbortController");
  }

  static abort(reason?: unknown): AbortSignal {
    const signal = new AbortSignal(KEY);
    signal.#abort(reason);
    return signal;
  }

  static timeout(milliseconds: number): AbortSignal {
    if (!(milliseconds >= 0 && milliseconds < Infinity)) {
      throw new TypeError("a timeout is a number of milliseconds, from 0 up");
    }

    const signal = new AbortSignal(KEY);
    setTimeout(() => {
      signal.#abort(new DOMException("The operation was aborted due to timeout", "TimeoutError"));
    }, milliseconds);
    return signal;
  }

  static any(signals: Iterable<AbortSignal>): AbortSignal {
    const sources = [...signals];
    const aborted = sources.find((source) => source.#reason !== undefined);
    if (aborted) return AbortSignal.abort(aborted.#reason);

    const signal = new AbortSignal(KEY);
    for (const source of sources) source.#dependents.push(signal);
    return signal;
  }

  get aborted(): boolean {
    return this.#reason !== undefined;
  }

  get reason(): unknown {
    return this.#reason;
  }

  throwIfAborted(): void {
    if (this.aborted) throw this.#reason;
  }

  addEventListener(
    type: string,
    listener: Listener | null,
    options?: boolean | { once?: boolean; signal?: AbortSignal },
  ): void {
    const until = typeof options === "object" ? options?.signal : undefined;
    if (type !== "abort" || !listener || until?.aborted) return;

    this.#listeners.add(listener);
    until?.addEventListener("abort", () => this.#listeners.delete(listener));
  }

  removeEventListener(type: string, listener: Listener | null): void {
    if (type === "abort" && listener) this.#listeners.delete(listener);
  }

  #abort(reason: unknown = new DOMException("This operation was aborted", "AbortError")): void {
    if (this.aborted) return;

    // Every dependent is aborted before any listener runs. A set is iterated as it grows.
    const signals = new Set<AbortSignal>([this]);
    for (const signal of signals) {
      signal.#reason = reason;
      for (const dependent of signal.#dependents.splice(0)) {
        if (!dependent.aborted) signals.add(dependent);
      }
    }

    for (const signal of signals) signal.#dispatch();
  }

  #dispatch(): void {
    if (typeof this.onabort === "function") this.#notify(this.onabort);

    for (const listener of [...this.#listeners]) {
      if (this.#listeners.delete(listener)) this.#notify(listener);
    }
  }

  #notify(listener: Listener): void {
    const event: AbortEvent = { type: "abort", target: this, currentTarget: this };
    try {
      if (typeof listener === "function") listener.call(this, event);
      else listener.handleEvent(event);
    } catch (error) {
      // The error is uncaught, but must reach neither the other listeners nor `abort`'s caller.
      setTimeout(() => {
        throw error;
      });
    }
  }
}

export class AbortController {
  readonly #signal = new AbortSignal(KEY);

  get signal(): AbortSignal {
    return this.#signal;
  }

  abort(reason?: unknown): void {
    abort(this.#signal, reason);
  }
}
