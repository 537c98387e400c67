import { Json } from "./json/value";
import { Result } from "./result";

export class Header {
  constructor(
    readonly name: string,
    readonly value: string,
  ) {}
}

/** An outbound call, made with `ctx.send`. */
export class Request {
  readonly headers: Header[] = [];
  body: ArrayBuffer = new ArrayBuffer(0);

  constructor(
    readonly method: string,
    readonly url: string,
  ) {}

  static get(url: string): Request {
    return new Request("GET", url);
  }

  static post(url: string): Request {
    return new Request("POST", url);
  }

  /** Adds a header, beside any others of that name. */
  header(name: string, value: string): Request {
    this.headers.push(new Header(name, value));
    return this;
  }

  bytes(body: ArrayBuffer): Request {
    this.body = body;
    return this;
  }

  text(body: string): Request {
    return this.bytes(String.UTF8.encode(body, false, String.UTF8.ErrorMode.REPLACE));
  }

  /** Also sets the content type, unless it has been set. */
  json<T>(body: T): Request {
    if (first(this.headers, "content-type") === null) this.header("content-type", "application/json");
    return this.text(Json.from(body).toString());
  }
}

/** Any answer of the server, whatever its status. Redirects are not followed. */
export class Response {
  constructor(
    readonly status: i32,
    readonly headers: Header[],
    readonly body: ArrayBuffer,
  ) {}

  /** Whether the status is 2xx. */
  get ok(): bool {
    return this.status >= 200 && this.status < 300;
  }

  /** The first header of that name, in any case. */
  header(name: string): string | null {
    return first(this.headers, name);
  }

  text(): string {
    return String.UTF8.decode(this.body);
  }

  json(): Result<Json> {
    return Json.parse(this.text());
  }
}

function first(headers: Header[], name: string): string | null {
  const wanted = name.toLowerCase();
  for (let i = 0; i < headers.length; i++) {
    if (headers[i].name.toLowerCase() == wanted) return headers[i].value;
  }
  return null;
}
