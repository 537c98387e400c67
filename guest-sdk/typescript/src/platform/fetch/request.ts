// `Request`, with the options that mean something outside a browser.

import { AbortController, type AbortSignal } from "../abort.js";
import { INSPECT } from "../console/inspect.js";
import { toText } from "../convert.js";
import { URL } from "../url/url.js";
import { Body, type BodyInit, encodeBody, peekBody, setBody, takeBody } from "./body.js";
import { Headers, type HeadersInit, TOKEN } from "./headers.js";

export type Redirect = "follow" | "manual" | "error";

export interface RequestInit {
  method?: string;
  headers?: HeadersInit;
  body?: BodyInit | null;
  redirect?: Redirect;
  signal?: AbortSignal | null;
}

function checkUrl(input: string | URL): string {
  const url = new URL(input);
  if (url.username || url.password) {
    throw new TypeError("a request's URL cannot hold credentials: send an authorization header");
  }
  return url.href;
}

function checkMethod(method: string): string {
  const text = toText(method);
  if (!TOKEN.test(text) || /^(connect|trace|track)$/i.test(text)) {
    throw new TypeError(`a request cannot have the method ${JSON.stringify(text)}`);
  }
  return /^(delete|get|head|options|post|put)$/i.test(text) ? text.toUpperCase() : text;
}

function checkRedirect(redirect: Redirect): Redirect {
  if (["follow", "manual", "error"].includes(redirect)) return redirect;
  throw new TypeError('`redirect` is "follow", "manual" or "error"');
}

export class Request extends Body {
  readonly #url: string;
  readonly #method: string;
  readonly #headers: Headers;
  readonly #redirect: Redirect;
  readonly #signal: AbortSignal;

  constructor(input: string | URL | Request, init?: RequestInit | null) {
    super();
    const source = input instanceof Request ? input : undefined;
    const signal = init?.signal === undefined ? source?.signal : init.signal;

    this.#url = input instanceof Request ? input.url : checkUrl(input);
    this.#method = checkMethod(init?.method ?? source?.method ?? "GET");
    this.#headers = new Headers(init?.headers ?? source?.headers);
    this.#redirect = checkRedirect(init?.redirect ?? source?.redirect ?? "follow");
    this.#signal = signal ?? new AbortController().signal;

    const body = init?.body ?? undefined;
    const hasBody = body !== undefined || (source && peekBody(source));
    if (hasBody && (this.#method === "GET" || this.#method === "HEAD")) {
      throw new TypeError(`a ${this.#method} request cannot have a body`);
    }

    if (body !== undefined) setBody(this, encodeBody(body, this.#headers));
    else if (source) setBody(this, takeBody(source));
  }

  get url(): string {
    return this.#url;
  }

  get method(): string {
    return this.#method;
  }

  get headers(): Headers {
    return this.#headers;
  }

  get redirect(): Redirect {
    return this.#redirect;
  }

  get signal(): AbortSignal {
    return this.#signal;
  }

  clone(): Request {
    return new Request(this, { body: peekBody(this) });
  }

  [INSPECT](_depth: number, _options: object, show: (value: unknown) => string): string {
    const { method, url, headers } = this;
    return `Request ${show({ method, url, headers })}`;
  }
}
