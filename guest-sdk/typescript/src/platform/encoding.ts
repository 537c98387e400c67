// `TextEncoder` and `TextDecoder`. The engine does the work for UTF-8.

import { toText, toWellFormed, viewBytes } from "./convert.js";
import { natives } from "./natives.js";

interface Decoding {
  name: string;
  labels: RegExp;
  /** How many bytes at the end begin a character that more bytes could finish. */
  unfinished(bytes: Uint8Array): number;
  decode(bytes: Uint8Array): string;
  isValid(bytes: Uint8Array, decoded: string): boolean;
}

/** A call takes a limited number of arguments. */
const UNITS_PER_CALL = 8192;

/** What windows-1252 has for the bytes 0x80 to 0x9f. Every other byte is its own code point. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

function fromUnits(units: Uint8Array | Uint16Array): string {
  let text = "";
  for (let at = 0; at < units.length; at += UNITS_PER_CALL) {
    const chunk = units.subarray(at, at + UNITS_PER_CALL);
    text += Reflect.apply(String.fromCharCode, undefined, chunk) as string;
  }
  return text;
}

/** The copy is aligned. WebAssembly is little-endian. */
function fromUtf16(bytes: Uint8Array): string {
  return fromUnits(new Uint16Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 1));
}

const UTF_8: Decoding = {
  name: "utf-8",
  labels: /^(utf-?8|unicode-1-1-utf-8|unicode(11|20)utf8|x-unicode20utf8)$/,

  unfinished(bytes) {
    let count = 1;
    while (count < 3 && isContinuation(bytes.at(-count) ?? 0)) count++;

    const lead = bytes.at(-count) ?? 0;
    const needed = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc2 || lead > 0xf4 || count >= needed) return 0;
    if (count === 1) return 1;

    // These bounds rule out overlong forms, surrogates and what lies past U+10FFFF.
    const second = bytes.at(1 - count)!;
    const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    return second >= lowest && second <= highest ? count : 0;
  },

  decode: (bytes) => natives.decodeUtf8(bytes),

  isValid(bytes, decoded) {
    if (!decoded.includes("\ufffd")) return true;

    // The bytes may have spelt U+FFFD out.
    const again = natives.encodeUtf8(decoded);
    return again.length === bytes.length && again.every((byte, at) => byte === bytes[at]);
  },
};

const UTF_16: Decoding = {
  name: "utf-16le",
  labels: /^(utf-16(le)?|ucs-2|(cs)?unicode|unicodefeff|iso-10646-ucs-2)$/,

  unfinished(bytes) {
    const odd = bytes.length % 2;
    const isLeadSurrogate = ((bytes.at(-1 - odd) ?? 0) & 0xfc) === 0xd8;
    return isLeadSurrogate ? odd + 2 : odd;
  },

  decode(bytes) {
    const unfinished = this.unfinished(bytes);
    const text = toWellFormed(fromUtf16(bytes.subarray(0, bytes.length - unfinished)));
    return unfinished > 0 ? `${text}\ufffd` : text;
  },

  isValid: (bytes, decoded) => decoded === fromUtf16(bytes) && bytes.length % 2 === 0,
};

const LATIN_1: Decoding = {
  name: "windows-1252",
  labels: /^(l(atin)?1|(us-)?ascii|iso[-_]?8859-?1|(windows-|(x-)?cp)1252|(cp|ibm)819)$/,
  unfinished: () => 0,
  decode: (bytes) =>
    fromUnits(bytes).replace(/[\x80-\x9f]/g, (unit) => WINDOWS_1252[unit.charCodeAt(0) - 0x80]!),
  isValid: () => true,
};

export function encodeUtf8(value: unknown): Uint8Array {
  return natives.encodeUtf8(toWellFormed(value));
}

export class TextEncoder {
  get encoding(): string {
    return "utf-8";
  }

  encode(text: string = ""): Uint8Array {
    return encodeUtf8(text);
  }

  encodeInto(text: string, destination: Uint8Array): { read: number; written: number } {
    if (!(destination instanceof Uint8Array)) {
      throw new TypeError("encodeInto() writes to a Uint8Array");
    }

    const bytes = encodeUtf8(text);
    let written = Math.min(bytes.length, destination.length);
    while (isContinuation(bytes[written] ?? 0)) written--;

    const whole = bytes.subarray(0, written);
    destination.set(whole);
    return { read: natives.decodeUtf8(whole).length, written };
  }
}

export class TextDecoder {
  readonly #decoding: Decoding;
  readonly #fatal: boolean;
  readonly #ignoreBOM: boolean;
  /** The unfinished character at the end of a stream's last chunk. */
  #pending: Uint8Array | undefined;
  #hasBegun = false;

  constructor(label: string = "utf-8", options?: { fatal?: boolean; ignoreBOM?: boolean } | null) {
    const name = toText(label).trim().toLowerCase();
    const decoding = [UTF_8, UTF_16, LATIN_1].find(({ labels }) => labels.test(name));
    if (!decoding) {
      throw new RangeError(`the encoding "${name}" is not one of utf-8, utf-16le and latin1`);
    }

    this.#decoding = decoding;
    this.#fatal = Boolean(options?.fatal);
    this.#ignoreBOM = Boolean(options?.ignoreBOM);
  }

  get encoding(): string {
    return this.#decoding.name;
  }

  get fatal(): boolean {
    return this.#fatal;
  }

  get ignoreBOM(): boolean {
    return this.#ignoreBOM;
  }

  decode(input?: ArrayBuffer | ArrayBufferView, options?: { stream?: boolean } | null): string {
    const chunk = input === undefined ? new Uint8Array() : viewBytes(input);
    if (!chunk) throw new TypeError("decode() takes an ArrayBuffer or a view of one");

    const isStreaming = Boolean(options?.stream);
    const bytes = this.#takeFinished(chunk, isStreaming);
    const text = this.#decoding.decode(bytes);

    const dropsMark = !this.#ignoreBOM && !this.#hasBegun && text.startsWith("\ufeff");
    this.#hasBegun = isStreaming && (this.#hasBegun || text !== "");

    if (this.#fatal && !this.#decoding.isValid(bytes, text)) {
      throw new TypeError(`the data is not valid ${this.encoding}`);
    }
    return dropsMark ? text.slice(1) : text;
  }

  /** What was pending, then the chunk, less what must wait for the next chunk. */
  #takeFinished(chunk: Uint8Array, isStreaming: boolean): Uint8Array {
    let bytes = chunk;
    if (this.#pending) {
      bytes = new Uint8Array(this.#pending.length + chunk.length);
      bytes.set(this.#pending);
      bytes.set(chunk, this.#pending.length);
    }

    const unfinished = isStreaming ? this.#decoding.unfinished(bytes) : 0;
    this.#pending = unfinished > 0 ? bytes.slice(-unfinished) : undefined;
    return bytes.subarray(0, bytes.length - unfinished);
  }
}
