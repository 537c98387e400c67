import { type Bytes, toBytes, toHex } from "./bytes.js";
import type { Host } from "./host.js";

export type DigestAlgorithm = "sha1" | "sha256" | "sha384" | "sha512";

/** Digests, made by the host. Unlike `crypto.subtle`, these return their result, not a promise. */
export class Digests {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
  }

  digest(algorithm: DigestAlgorithm, data: Bytes): Uint8Array {
    return this.#host.digest(algorithm, toBytes(data));
  }

  digestHex(algorithm: DigestAlgorithm, data: Bytes): string {
    return toHex(this.digest(algorithm, data));
  }

  hmac(algorithm: DigestAlgorithm, key: Bytes, data: Bytes): Uint8Array {
    return this.#host.hmac(algorithm, toBytes(key), toBytes(data));
  }

  hmacHex(algorithm: DigestAlgorithm, key: Bytes, data: Bytes): string {
    return toHex(this.hmac(algorithm, key, data));
  }

  /** Takes the same time wherever the two differ. */
  equal(a: Bytes, b: Bytes): boolean {
    return this.#host.equal(toBytes(a), toBytes(b));
  }
}
