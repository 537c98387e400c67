import type { DigestAlgorithm } from "../crypto.js";
import type { HostRequest, HostResponse } from "../host.js";
import type { Level } from "../log.js";

/** What the platform needs from the engine and the host. */
export interface Natives {
  encodeUtf8(text: string): Uint8Array;
  /** Puts U+FFFD in place of what is not UTF-8, and keeps a byte order mark. */
  decodeUtf8(bytes: Uint8Array): string;
  fillRandom(bytes: Uint8Array): void;
  /** Gives bytes that fill their buffer, as does `hmac`. */
  digest(algorithm: DigestAlgorithm, data: Uint8Array): Uint8Array;
  hmac(algorithm: DigestAlgorithm, key: Uint8Array, data: Uint8Array): Uint8Array;
  equal(a: Uint8Array, b: Uint8Array): boolean;
  log(level: Level, message: string): void;
  /** Waits for the answer. Throws a `TenterError`, as when the origin is not granted. */
  send(request: HostRequest): HostResponse;
}

/** The engine's functions, once `installPlatform` has been given them. */
export let natives: Natives;

export function setNatives(given: Natives): void {
  natives = given;
}
