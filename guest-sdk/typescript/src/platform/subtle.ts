// `crypto.subtle`: digests, and HMAC. The host does the work.

import type { DigestAlgorithm } from "../crypto.js";
import { isObject, toText, viewBytes } from "./convert.js";
import { natives } from "./natives.js";

interface Hash {
  name: string;
  algorithm: DigestAlgorithm;
}

interface KeyAlgorithm {
  name: "HMAC";
  hash: { name: string };
  length: number;
}

interface Secret {
  algorithm: DigestAlgorithm;
  bytes: Uint8Array;
  usages: string[];
}

const HASHES: Hash[] = [
  { name: "SHA-1", algorithm: "sha1" },
  { name: "SHA-256", algorithm: "sha256" },
  { name: "SHA-384", algorithm: "sha384" },
  { name: "SHA-512", algorithm: "sha512" },
];

const USAGES = ["sign", "verify"];

/** Kept apart from the keys, so that printing one shows no secret. */
const secrets = new WeakMap<object, Secret>();

export class CryptoKey {
  readonly type = "secret";

  constructor(
    readonly algorithm: KeyAlgorithm,
    readonly extractable: boolean,
    readonly usages: string[],
  ) {}
}

const unsupported = (message: string) => new DOMException(message, "NotSupportedError");

/** An algorithm is a name in any case, or an object that has one. */
function nameOf(algorithm: unknown): string {
  const name: unknown = isObject(algorithm) ? Reflect.get(algorithm, "name") : algorithm;
  if (name === undefined) throw new TypeError("an algorithm needs a name");

  return toText(name).toUpperCase();
}

function hashOf(algorithm: unknown): Hash {
  const name = nameOf(algorithm);
  const hash = HASHES.find((known) => known.name === name);
  if (!hash) throw unsupported(`a hash is SHA-1, SHA-256, SHA-384 or SHA-512, not ${name}`);

  return hash;
}

function expectHmac(algorithm: unknown): void {
  const name = nameOf(algorithm);
  if (name !== "HMAC") throw unsupported(`a hook's keys are for HMAC, not ${name}`);
}

function bytesOf(data: unknown): Uint8Array {
  const bytes = viewBytes(data);
  if (!bytes) throw new TypeError("expected an ArrayBuffer, or a view of one");

  return bytes;
}

/** A JSON Web Key's secret. */
function bytesOfJwk(key: unknown): Uint8Array {
  const { kty, k } = (key ?? {}) as { kty?: unknown; k?: unknown };
  if (kty !== "oct" || typeof k !== "string" || !/^[\w-]*$/.test(k) || k.length % 4 === 1) {
    throw new DOMException('an HMAC key has the `kty` "oct", and `k` in base64url', "DataError");
  }

  const binary = atob(k.replaceAll("-", "+").replaceAll("_", "/"));
  return Uint8Array.from(binary, (character) => character.charCodeAt(0));
}

function toKey(
  format: string,
  data: unknown,
  algorithm: unknown,
  extractable: unknown,
  keyUsages: Iterable<string>,
): CryptoKey {
  expectHmac(algorithm);
  const { hash: named, length } = algorithm as { hash?: unknown; length?: number };
  const hash = hashOf(named);

  const wanted = [...keyUsages];
  if (wanted.length === 0 || !wanted.every((usage) => USAGES.includes(usage))) {
    throw new DOMException("an HMAC key is to sign, to verify, or both", "SyntaxError");
  }
  const usages = USAGES.filter((usage) => wanted.includes(usage));

  if (format !== "raw" && format !== "jwk") throw unsupported("an HMAC key is raw or jwk");
  const bytes = format === "raw" ? bytesOf(data).slice() : bytesOfJwk(data);
  const bits = bytes.length * 8;
  if (bits === 0) throw new DOMException("the key is empty", "DataError");
  if (length !== undefined && length !== bits) {
    throw new DOMException(`the key has ${bits} bits, not ${length}`, "DataError");
  }

  const description: KeyAlgorithm = { name: "HMAC", hash: { name: hash.name }, length: bits };
  const key = new CryptoKey(description, Boolean(extractable), [...usages]);
  secrets.set(key, { algorithm: hash.algorithm, bytes, usages });
  return key;
}

function hmac(usage: string, algorithm: unknown, key: CryptoKey, data: unknown): Uint8Array {
  const secret = secrets.get(key);
  if (!secret) throw new TypeError("expected a key from importKey()");

  expectHmac(algorithm);
  if (!secret.usages.includes(usage)) {
    throw new DOMException(`the key was not imported to ${usage}`, "InvalidAccessError");
  }

  return natives.hmac(secret.algorithm, secret.bytes, bytesOf(data));
}

/** Does the work at once. What it throws is a rejection. */
const promise = <T>(work: () => T) => new Promise<T>((resolve) => resolve(work()));

export const subtle = {
  digest: (algorithm: unknown, data: unknown) =>
    promise(() => natives.digest(hashOf(algorithm).algorithm, bytesOf(data)).buffer),

  importKey: (...args: Parameters<typeof toKey>) => promise(() => toKey(...args)),

  sign: (algorithm: unknown, key: CryptoKey, data: unknown) =>
    promise(() => hmac("sign", algorithm, key, data).buffer),

  verify: (algorithm: unknown, key: CryptoKey, signature: unknown, data: unknown) =>
    promise(() => natives.equal(hmac("verify", algorithm, key, data), bytesOf(signature))),
};
