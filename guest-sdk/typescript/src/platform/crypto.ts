// `crypto`. Every call asks the host, so a snapshot holds nothing that two requests could share.

import { viewBytes } from "./convert.js";
import { natives } from "./natives.js";
import { subtle } from "./subtle.js";

/** The standard's limit for one call. */
const MAX_BYTES = 65_536;

function getRandomValues<T extends ArrayBufferView>(array: T): T {
  const kind = ArrayBuffer.isView(array) ? Object.prototype.toString.call(array) : "";
  if (!/(Int|Uint)\d+(Clamped)?Array/.test(kind)) {
    throw new DOMException("getRandomValues() takes an array of integers", "TypeMismatchError");
  }
  if (array.byteLength > MAX_BYTES) {
    const message = `getRandomValues() fills at most ${MAX_BYTES} bytes`;
    throw new DOMException(message, "QuotaExceededError");
  }

  natives.fillRandom(viewBytes(array)!);
  return array;
}

function randomUUID(): string {
  const bytes = new Uint8Array(16);
  natives.fillRandom(bytes);

  // The version, 4, and the variant.
  bytes[6] = (bytes[6]! & 0x0f) | 0x40;
  bytes[8] = (bytes[8]! & 0x3f) | 0x80;

  let uuid = "";
  for (let at = 0; at < bytes.length; at++) {
    if (at === 4 || at === 6 || at === 8 || at === 10) uuid += "-";
    uuid += bytes[at]!.toString(16).padStart(2, "0");
  }
  return uuid;
}

export const crypto = { getRandomValues, randomUUID, subtle };
