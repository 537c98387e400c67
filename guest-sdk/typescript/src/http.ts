import type { HostRequest, HostResponse } from "./host.js";
import { parseJson, stringifyJson } from "./json.js";

export interface HttpOptions {
  /** By default `GET`, or `POST` if there is a body. */
  method?: string;
  /** An object, or pairs if a name repeats. */
  headers?: Record<string, string> | Iterable<readonly [string, string]>;
  body?: string | Uint8Array;
  /** A value to send as JSON, in place of `body`. It sets `content-type` unless `headers` does. */
  json?: unknown;
}

function find(headers: [string, string][], name: string): string | undefined {
  return headers.find(([known]) => known.toLowerCase() === name.toLowerCase())?.[1];
}

export function toRequest(url: string, options: HttpOptions): HostRequest {
  const { method, headers: given = [], json } = options;
  const pairs = Symbol.iterator in given ? given : Object.entries(given);
  const headers = Array.from(pairs, ([name, value]): [string, string] => [name, String(value)]);
  let { body } = options;
  if (json !== undefined) {
    if (body !== undefined) throw new TypeError("a request takes `body` or `json`, not both");
    body = stringifyJson(json);
    if (!find(headers, "content-type")) headers.push(["content-type", "application/json"]);
  }
  if (body !== undefined && typeof body !== "string" && !(body instanceof Uint8Array)) {
    throw new TypeError("`body` is a string or a Uint8Array; `json` sends any other value");
  }
  return {
    method: method?.toUpperCase() ?? (body === undefined ? "GET" : "POST"),
    url,
    headers,
    body: body instanceof Uint8Array ? body : new TextEncoder().encode(body ?? ""),
  };
}

/** Any answer of the server, whatever its status. Redirects are not followed. */
export class HttpResponse {
  readonly status: number;
  readonly headers: [string, string][];
  readonly body: Uint8Array;

  constructor({ status, headers, body }: HostResponse) {
    this.status = status;
    this.headers = headers;
    this.body = body;
  }

  /** Whether the status is 2xx. */
  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  /** The first header of that name, in any case. */
  header(name: string): string | undefined {
    return find(this.headers, name);
  }

  text(): string {
    return new TextDecoder().decode(this.body);
  }

  json<T = unknown>(): T {
    return parseJson<T>(this.text());
  }
}
