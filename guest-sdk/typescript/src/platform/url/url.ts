// `URL`. A setter ignores a value that does not fit, as the standard has it; only `href` throws.

import { INSPECT } from "../console/inspect.js";
import { toWellFormed } from "../convert.js";
import { parseHost } from "./host.js";
import { parseUrl } from "./parse.js";
import {
  cut,
  cutPort,
  encodeQuery,
  isSpecial,
  parseFileHost,
  parsePath,
  parsePort,
  type Parts,
  showHost,
  showPath,
  showUrl,
  withoutNewlines,
  withSlashes,
} from "./parts.js";
import { FRAGMENT, percentEncode, USERINFO } from "./percent.js";
import { bindParams, URLSearchParams } from "./search-params.js";

const clean = (value: unknown): string => withoutNewlines(toWellFormed(value));

function parse(url: unknown, base: unknown): Parts | undefined {
  if (base === undefined) return parseUrl(toWellFormed(url));

  const baseParts = parseUrl(toWellFormed(base));
  return baseParts && parseUrl(toWellFormed(url), baseParts);
}

/** The message leaves the text out, as a URL may hold a key. */
function parseOrThrow(url: unknown, base?: unknown): Parts {
  const parts = parse(url, base);
  if (!parts) throw Object.assign(new TypeError("Invalid URL"), { code: "ERR_INVALID_URL" });
  return parts;
}

export class URL {
  #parts: Parts;
  #params: URLSearchParams | undefined;
  /** Whether the query is behind `#params`. Writing it at each `append` would be quadratic. */
  #isQueryStale = false;

  constructor(url: string | URL, base?: string | URL) {
    this.#parts = parseOrThrow(url, base);
  }

  static canParse(url: string | URL, base?: string | URL): boolean {
    return parse(url, base) !== undefined;
  }

  static parse(url: string | URL, base?: string | URL): URL | null {
    return URL.canParse(url, base) ? new URL(url, base) : null;
  }

  get href(): string {
    this.#refreshQuery();
    return showUrl(this.#parts);
  }

  set href(value: string) {
    this.#parts = parseOrThrow(value);
    this.#refreshParams();
  }

  get origin(): string {
    const { scheme } = this.#parts;
    if (scheme === "blob") {
      const inner = URL.parse(this.pathname);
      return inner && /^https?:$/.test(inner.protocol) ? inner.origin : "null";
    }

    return isSpecial(scheme) && scheme !== "file" ? `${scheme}://${this.host}` : "null";
  }

  get protocol(): string {
    return `${this.#parts.scheme}:`;
  }

  set protocol(value: string) {
    const parts = this.#parts;
    const scheme = /^[a-z][a-z\d+.-]*(?=:|$)/i.exec(clean(value))?.[0].toLowerCase();
    if (!scheme || isSpecial(scheme) !== isSpecial(parts.scheme)) return;
    if (scheme === "file" && this.#hasCredentialsOrPort()) return;
    if (parts.scheme === "file" && parts.host === "") return;

    parts.scheme = scheme;
    parts.port = parsePort(parts.port, scheme)!;
  }

  get username(): string {
    return this.#parts.username;
  }

  set username(value: string) {
    if (this.#hasServer()) this.#parts.username = percentEncode(toWellFormed(value), USERINFO);
  }

  get password(): string {
    return this.#parts.password;
  }

  set password(value: string) {
    if (this.#hasServer()) this.#parts.password = percentEncode(toWellFormed(value), USERINFO);
  }

  get host(): string {
    return showHost(this.#parts);
  }

  set host(value: string) {
    const [host, port] = this.#cutAuthority(value);
    if (host === "" && port !== undefined) return;

    if (this.#setHost(host) && port) this.port = port;
  }

  get hostname(): string {
    return this.#parts.host ?? "";
  }

  set hostname(value: string) {
    const [host, port] = this.#cutAuthority(value);
    if (port === undefined) this.#setHost(host);
  }

  get port(): string {
    return this.#parts.port;
  }

  set port(value: string) {
    const parts = this.#parts;
    const digits = value === "" ? "" : /^\d+/.exec(clean(value))?.[0];
    if (digits === undefined || !this.#hasServer()) return;

    parts.port = parsePort(digits, parts.scheme) ?? parts.port;
  }

  get pathname(): string {
    return showPath(this.#parts);
  }

  set pathname(value: string) {
    const parts = this.#parts;
    if (typeof parts.path === "string") return;

    const text = withSlashes(clean(value), parts.scheme);
    parts.path = parsePath(text === "" && parts.host === undefined ? "/" : text, parts.scheme);
  }

  get search(): string {
    this.#refreshQuery();
    return this.#parts.query ? `?${this.#parts.query}` : "";
  }

  set search(value: string) {
    const text = toWellFormed(value);
    const query = encodeQuery(withoutNewlines(text.replace(/^\?/, "")), this.#parts.scheme);

    this.#parts.query = text === "" ? undefined : query;
    this.#refreshParams();
  }

  get searchParams(): URLSearchParams {
    if (!this.#params) {
      this.#params = new URLSearchParams();
      this.#refreshParams();
    }
    return this.#params;
  }

  get hash(): string {
    return this.#parts.fragment ? `#${this.#parts.fragment}` : "";
  }

  set hash(value: string) {
    const text = toWellFormed(value);
    const fragment = percentEncode(withoutNewlines(text.replace(/^#/, "")), FRAGMENT);

    this.#parts.fragment = text === "" ? undefined : fragment;
  }

  toString(): string {
    return this.href;
  }

  toJSON(): string {
    return this.href;
  }

  [INSPECT](): string {
    return this.href;
  }

  /** Whether the URL can have credentials and a port. */
  #hasServer(): boolean {
    return Boolean(this.#parts.host) && this.#parts.scheme !== "file";
  }

  #hasCredentialsOrPort(): boolean {
    const { username, password, port } = this.#parts;
    return Boolean(username || password || port);
  }

  /** The host and the port with which `value` starts. */
  #cutAuthority(value: string): [string, string | undefined] {
    const { scheme } = this.#parts;
    const [authority] = cut(withSlashes(clean(value), scheme).replace(/[?#]/, "/"), "/");

    return scheme === "file" ? [authority, undefined] : cutPort(authority);
  }

  /** Whether the host was taken. */
  #setHost(text: string): boolean {
    const { scheme, path } = this.#parts;
    if (typeof path === "string" || (text === "" && this.#hasCredentialsOrPort())) return false;

    const host = scheme === "file" ? parseFileHost(text) : parseHost(text, isSpecial(scheme));
    if (host !== undefined) this.#parts.host = host;
    return host !== undefined;
  }

  #refreshParams(): void {
    this.#isQueryStale = false;
    if (!this.#params) return;

    bindParams(this.#params, this.#parts.query ?? "", () => (this.#isQueryStale = true));
  }

  #refreshQuery(): void {
    if (!this.#isQueryStale) return;

    this.#parts.query = this.#params?.toString() || undefined;
    this.#isQueryStale = false;
  }
}
