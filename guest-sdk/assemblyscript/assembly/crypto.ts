import { toBase64 } from "./base64";

/** In the order of the WIT `algorithm`. */
export enum Algorithm {
  Sha1,
  Sha256,
  Sha384,
  Sha512,
}

/** A digest or an HMAC. Compare it with `ctx.constantTimeEqual`. */
export class Digest {
  constructor(readonly bytes: ArrayBuffer) {}

  /** In lower case. */
  get hex(): string {
    const bytes = Uint8Array.wrap(this.bytes);
    const pairs = new Array<string>(bytes.length);
    for (let i = 0; i < bytes.length; i++) pairs[i] = bytes[i].toString(16).padStart(2, "0");
    return pairs.join("");
  }

  /** In the standard alphabet, with padding. */
  get base64(): string {
    return toBase64(this.bytes);
  }
}

/** Takes a string or an `ArrayBuffer`. Null throws: taken as empty, a missing key would let anyone sign. */
export function bytesOf<T>(value: T): ArrayBuffer {
  if (!changetype<usize>(value)) throw new TypeError("expected text or bytes, but the value is null");

  if (isString<T>()) {
    return String.UTF8.encode(changetype<string>(value), false, String.UTF8.ErrorMode.REPLACE);
  } else {
    return value as ArrayBuffer;
  }
}
