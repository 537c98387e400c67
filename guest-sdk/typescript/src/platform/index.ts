// The parts of the web's platform that hooks reach for and QuickJS lacks. Nothing here uses a global
// but the language's own, `DOMException`, `atob` and `setTimeout`, and those only when it is called.

import { AbortController, AbortSignal } from "./abort.js";
import { structuredClone } from "./clone.js";
import { console } from "./console/console.js";
import { crypto } from "./crypto.js";
import { TextDecoder, TextEncoder } from "./encoding.js";
import { fetch } from "./fetch/fetch.js";
import { Headers } from "./fetch/headers.js";
import { Request } from "./fetch/request.js";
import { Response } from "./fetch/response.js";
import { type Natives, setNatives } from "./natives.js";
import { CryptoKey } from "./subtle.js";
import { URLSearchParams } from "./url/search-params.js";
import { URL } from "./url/url.js";

export type { Natives };

const CLASSES = {
  AbortController,
  AbortSignal,
  CryptoKey,
  Headers,
  Request,
  Response,
  TextDecoder,
  TextEncoder,
  URL,
  URLSearchParams,
};

/** Defines the globals on `target`. There is one set of natives: a second call replaces the first's. */
export function installPlatform(natives: Natives, target: object): void {
  setNatives(natives);

  // A bundler renames a class that has the name of a global, and libraries tell these by name.
  for (const [name, kind] of Object.entries(CLASSES)) {
    Object.defineProperty(kind, "name", { value: name });
    Object.defineProperty(kind.prototype, Symbol.toStringTag, { value: name, configurable: true });
  }

  const globals = { ...CLASSES, console, crypto, fetch, structuredClone };
  for (const [name, value] of Object.entries(globals)) {
    Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}
