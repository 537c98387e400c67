// Real digests, from Node. It is not imported, since an app's types and bundle have no Node modules.

import type { DigestAlgorithm } from "../crypto.js";

interface Hasher {
  update(data: Uint8Array): { digest(): Uint8Array };
}

interface NodeCrypto {
  createHash(algorithm: string): Hasher;
  createHmac(algorithm: string, key: Uint8Array): Hasher;
}

function nodeCrypto(): NodeCrypto {
  const { process } = globalThis as { process?: { getBuiltinModule?: (id: string) => unknown } };
  const module = process?.getBuiltinModule?.("node:crypto");
  if (!module) throw new Error("a FakeContext's digests need Node.js 20.16 or later");

  return module as NodeCrypto;
}

export function digest(algorithm: DigestAlgorithm, data: Uint8Array): Uint8Array {
  return new Uint8Array(nodeCrypto().createHash(algorithm).update(data).digest());
}

export function hmac(algorithm: DigestAlgorithm, key: Uint8Array, data: Uint8Array): Uint8Array {
  return new Uint8Array(nodeCrypto().createHmac(algorithm, key).update(data).digest());
}

export function equal(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, at) => byte === b[at]);
}
