// `Response`, as `fetch` gives it or as a hook makes it.

import type { HostResponse } from "../../host.js";
import { INSPECT } from "../console/inspect.js";
import { toText } from "../convert.js";
import { encodeUtf8 } from "../encoding.js";
import { URL } from "../url/url.js";
import { Body, type BodyInit, encodeBody, peekBody, setBody } from "./body.js";
import { cloneHeaders, frozenHeaders, Headers, type HeadersInit } from "./headers.js";

export interface ResponseInit {
  status?: number;
  statusText?: string;
  headers?: HeadersInit;
}

/** All of a response but its body. */
interface Head {
  type: "default" | "basic" | "error";
  url: string;
  redirected: boolean;
  status: number;
  statusText: string;
  headers: Headers;
}

export const isRedirect = (status: number): boolean => [301, 302, 303, 307, 308].includes(status);

const allowsBody = (status: number): boolean => ![204, 205, 304].includes(status);

/** The response that `fetch` gives for the host's answer. */
export let received: (answer: HostResponse, from: Pick<Head, "url" | "redirected">) => Response;

export class Response extends Body {
  #head: Head;

  static {
    received = ({ status, headers, body }, from) => {
      const response = Response.#with({
        ...from,
        type: "basic",
        status,
        headers: frozenHeaders(headers),
      });

      if (allowsBody(status)) setBody(response, body);
      return response;
    };
  }

  constructor(body: BodyInit | null = null, init?: ResponseInit | null) {
    super();
    const status = Math.trunc(init?.status ?? 200);
    if (!(status >= 200 && status <= 599)) throw new RangeError("a status is from 200 to 599");

    const statusText = toText(init?.statusText ?? "");
    if (/[^\t -~\x80-\xff]/.test(statusText)) throw new TypeError("the status text is invalid");

    const headers = new Headers(init?.headers);
    this.#head = { type: "default", url: "", redirected: false, status, statusText, headers };
    if (body === null) return;

    if (!allowsBody(status)) throw new TypeError(`a ${status} response cannot have a body`);
    setBody(this, encodeBody(body, headers));
  }

  static json(value: unknown, init?: ResponseInit | null): Response {
    const text = JSON.stringify(value) as string | undefined;
    if (text === undefined) throw new TypeError(`JSON cannot hold a value of type ${typeof value}`);

    const response = new Response(encodeUtf8(text), init);
    if (!response.headers.has("content-type")) {
      response.headers.set("content-type", "application/json");
    }
    return response;
  }

  static redirect(url: string | URL, status: number = 302): Response {
    const location = new URL(url).href;
    if (!isRedirect(status)) throw new RangeError(`${status} is not the status of a redirect`);

    return Response.#with({ status, headers: frozenHeaders([["location", location]]) });
  }

  static error(): Response {
    return Response.#with({ type: "error", status: 0, headers: frozenHeaders([]) });
  }

  static #with(head: Partial<Head>): Response {
    const response = new Response();
    response.#head = { ...response.#head, ...head };
    return response;
  }

  get type(): string {
    return this.#head.type;
  }

  get url(): string {
    return this.#head.url;
  }

  get redirected(): boolean {
    return this.#head.redirected;
  }

  get status(): number {
    return this.#head.status;
  }

  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  get statusText(): string {
    return this.#head.statusText;
  }

  get headers(): Headers {
    return this.#head.headers;
  }

  clone(): Response {
    const response = Response.#with({ ...this.#head, headers: cloneHeaders(this.headers) });
    setBody(response, peekBody(this));
    return response;
  }

  [INSPECT](_depth: number, _options: object, show: (value: unknown) => string): string {
    const { status, url, headers } = this;
    return `Response ${show({ status, url, headers })}`;
  }
}
