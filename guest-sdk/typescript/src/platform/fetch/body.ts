// The body of a `Request` or a `Response`. It is always whole in memory, and can be read once.

import { viewBytes } from "../convert.js";
import { encodeUtf8, TextDecoder } from "../encoding.js";
import { URLSearchParams } from "../url/search-params.js";
import type { Headers } from "./headers.js";

export type BodyInit = string | ArrayBuffer | ArrayBufferView | URLSearchParams;

/** A copy of the body as bytes. Gives `headers` the type that it implies, if they name none. */
export function encodeBody(body: BodyInit, headers: Headers): Uint8Array {
  const bytes = viewBytes(body);
  if (bytes) return bytes.slice();

  const isForm = body instanceof URLSearchParams;
  const type = isForm ? "application/x-www-form-urlencoded" : "text/plain";
  if (!headers.has("content-type")) headers.set("content-type", `${type};charset=UTF-8`);

  return encodeUtf8(body);
}

/** Gives a message its bytes, which are not copied. */
export let setBody: (message: Body, bytes: Uint8Array | undefined) => void;

/** The bytes, if there is a body. Throws if it has been read. */
export let peekBody: (message: Body) => Uint8Array | undefined;

/** The same, and the body now counts as read. */
export let takeBody: (message: Body) => Uint8Array | undefined;

export abstract class Body {
  #bytes: Uint8Array | undefined;
  #isUsed = false;

  static {
    setBody = (message, bytes) => {
      message.#bytes = bytes;
    };

    peekBody = (message) => {
      if (message.#isUsed) throw new TypeError("the body has already been read");
      return message.#bytes;
    };

    takeBody = (message) => {
      const bytes = peekBody(message);
      message.#isUsed = bytes !== undefined;
      message.#bytes = undefined;
      return bytes;
    };
  }

  get bodyUsed(): boolean {
    return this.#isUsed;
  }

  bytes(): Promise<Uint8Array> {
    return this.#read((bytes) => new Uint8Array(bytes));
  }

  arrayBuffer(): Promise<ArrayBuffer> {
    return this.#read((bytes) => new Uint8Array(bytes).buffer);
  }

  text(): Promise<string> {
    return this.#read((bytes) => new TextDecoder().decode(bytes));
  }

  async json(): Promise<unknown> {
    return JSON.parse(await this.text());
  }

  /** `convert` must not hand the bytes themselves out, as a clone may share them. */
  #read<T>(convert: (bytes: Uint8Array) => T): Promise<T> {
    return new Promise((resolve) => resolve(convert(takeBody(this) ?? new Uint8Array())));
  }
}
