import { randomFillSync } from "node:crypto";

import { installPlatform, type Natives } from "../src/platform/index.js";
import { digest, equal, hmac } from "../src/testing/crypto.js";

/** Our globals, typed as Node's, so that one function can exercise either. */
export type Platform = typeof globalThis;

export function install(overrides: Partial<Natives> = {}): Platform {
  const natives: Natives = {
    encodeUtf8: (text) => new TextEncoder().encode(text),
    decodeUtf8: (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes),
    fillRandom: (bytes) => void randomFillSync(bytes),
    digest,
    hmac,
    equal,
    log: () => undefined,
    send: () => ({ status: 404, headers: [], body: new Uint8Array() }),
    ...overrides,
  };

  const target = {};
  installPlatform(natives, target);
  return target as Platform;
}

/** What `run` returns, or the name of what it throws. */
export function outcome(run: () => unknown): unknown {
  try {
    return run();
  } catch (error) {
    return { thrown: (error as Error).name };
  }
}

/** Choices that are the same in every run. */
export class Dice {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  /** Up to `most` picks. */
  several<T>(items: readonly T[], most: number): T[] {
    return Array.from({ length: this.below(most + 1) }, () => this.pick(items));
  }

  text(pieces: readonly string[], most: number): string {
    return this.several(pieces, most).join("");
  }
}
