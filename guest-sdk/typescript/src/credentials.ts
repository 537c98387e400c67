import type { Host } from "./host.js";
import { stringifyJson } from "./json.js";
import type { Integer } from "./types.js";

const MAX_SECONDS = 2 ** 32 - 1;

/** Slow hashes, made by the host and off the hook's clock. */
export class Passwords {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
  }

  /** An Argon2id hash, with a new salt. */
  hash(password: string): string {
    return this.#host.hashPassword(password);
  }

  /** Takes an Argon2 or a bcrypt hash. With none, it takes as long as with one, and is false. */
  verify(password: string, hash: string | null | undefined): boolean {
    return this.#host.verifyPassword(password, hash ?? undefined);
  }
}

/** What a token says. The host adds `iat`, `exp`, `iss` and `aud`. */
export interface Claims {
  sub: string | Integer;
  role?: string;
  roles?: readonly string[];
  /** By default the caller's. */
  tenant_id?: string | Integer | null;
  [name: string]: unknown;
}

export class Tokens {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
  }

  /** A token that this app accepts for `seconds`. Its roles must be in the grant `tokens`. */
  sign(claims: Claims, seconds: number): string {
    if (!Number.isInteger(seconds) || seconds < 0 || seconds > MAX_SECONDS) {
      throw new RangeError(`a token lasts a whole number of seconds, not ${seconds}`);
    }

    return this.#host.signToken(stringifyJson(claims), seconds);
  }
}
