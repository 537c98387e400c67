import assert from "node:assert/strict";
import { test } from "node:test";

import { install, type Platform } from "./platform-support.js";

type Subtle = Platform["crypto"]["subtle"];

const HMAC = { name: "HMAC", hash: "SHA-256" };
const SECRET = Uint8Array.of(0xfb, 0xff, 3, 4);
const DATA = Uint8Array.of(9, 0xff, 0, 1).subarray(1);

const { subtle: ours } = install().crypto;

/** Gives what Node's gives, or is rejected with an error of the same name. */
async function agrees(run: (subtle: Subtle) => Promise<unknown>): Promise<void> {
  const outcome = (subtle: Subtle) => run(subtle).catch((error: Error) => error.name);
  assert.deepEqual(await outcome(ours), await outcome(crypto.subtle), String(run));
}

test("digests are Node's", async () => {
  for (const hash of ["SHA-1", "sha-256", { name: "SHA-384" }, "SHA-512", "MD5"]) {
    await agrees((subtle) => subtle.digest(hash, DATA));
  }
  await agrees((subtle) => subtle.digest("SHA-1", "text" as never));
});

test("keys and signatures are Node's", async () => {
  for (const hash of ["SHA-1", "SHA-256", { name: "SHA-384" }, "SHA-512"]) {
    await agrees(async (subtle) => {
      const secret = SECRET.slice();
      const key = await subtle.importKey("raw", secret, { ...HMAC, hash }, true, [
        "sign",
        "verify",
      ]);
      secret.fill(0);

      const signature = await subtle.sign("HMAC", key, DATA);
      return [
        [key.type, key.extractable, key.algorithm, key.usages, signature],
        await subtle.verify(HMAC, key, signature, DATA),
        await subtle.verify(HMAC, key, signature, SECRET),
        await subtle.verify(HMAC, key, signature.slice(1), DATA),
      ];
    });
  }
});

test("a JSON Web Key is read as Node reads it", async () => {
  for (const kty of ["oct", "RSA"]) {
    await agrees(async (subtle) => {
      const key = await subtle.importKey("jwk", { kty, k: "-_8DBA" }, HMAC, false, ["sign"]);
      return subtle.sign(HMAC, key, DATA);
    });
  }
});

test("a misuse is rejected as Node rejects it", async () => {
  await agrees((subtle) => subtle.importKey("raw", new Uint8Array(), HMAC, false, ["sign"]));
  await agrees((subtle) => subtle.importKey("raw", SECRET, HMAC, false, []));
  await agrees((subtle) => subtle.importKey("raw", SECRET, HMAC, false, ["encrypt"]));
  await agrees((subtle) => subtle.importKey("raw", SECRET, "HMAC", false, ["sign"]));
  await agrees((subtle) => subtle.sign(HMAC, {} as never, DATA));
  await agrees(async (subtle) => {
    const key = await subtle.importKey("raw", SECRET, HMAC, false, ["verify"]);
    return subtle.sign(HMAC, key, DATA);
  });
});

test("a key for anything but HMAC, or in another format, is not supported", async () => {
  const key = ours.importKey("raw", new Uint8Array(16), "AES-GCM", false, ["encrypt"]);
  await assert.rejects(key, { name: "NotSupportedError" });

  const spki = ours.importKey("spki", SECRET, HMAC, false, ["sign"]);
  await assert.rejects(spki, { name: "NotSupportedError" });
});
