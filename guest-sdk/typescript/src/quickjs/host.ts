import type { DigestAlgorithm } from "../crypto.js";
import type { Host, HostRequest, HostResponse } from "../host.js";
import type { Level } from "../log.js";
import { fromWit } from "../runtime/wit-error.js";
import { type ErrorList, fromList } from "./error-list.js";
import { natives, type Operations } from "./natives.js";

const { operations } = natives;

/** What an operation threw, as a `TenterError` if it is the host's refusal. */
function lift(thrown: unknown): unknown {
  return Array.isArray(thrown) ? fromWit(fromList(thrown as ErrorList)) : thrown;
}

function lifting<T>(operation: () => T): T {
  try {
    return operation();
  } catch (thrown) {
    throw lift(thrown);
  }
}

export function log(level: Level, message: string): void {
  lifting(() => operations["log.write"](level, message));
}

export function digest(algorithm: DigestAlgorithm, data: Uint8Array): Uint8Array {
  return lifting(() => operations["crypto.digest"](data, algorithm));
}

export function hmac(algorithm: DigestAlgorithm, key: Uint8Array, data: Uint8Array): Uint8Array {
  return lifting(() => operations["crypto.hmac"](key, data, algorithm));
}

export function equal(a: Uint8Array, b: Uint8Array): boolean {
  return lifting(() => operations["crypto.equal"](a, b)) === "true";
}

function toPairs(items: string[]): [string, string][] {
  const pairs: [string, string][] = [];
  for (let i = 0; i < items.length; i += 2) pairs.push([items[i]!, items[i + 1]!]);
  return pairs;
}

export function send({ method, url, headers, body }: HostRequest): HostResponse {
  try {
    const [bytes, status, ...items] = operations["http.send"](body, method, url, ...headers.flat());
    return { status: Number(status), headers: toPairs(items), body: bytes };
  } catch (thrown) {
    throw lift(thrown);
  }
}

/** A backslash that is escaped, or the escape that `JSON.stringify` writes for a lone surrogate. */
const ESCAPES = /\\\\|\\ud[89a-f]../g;

/** Cutting a string can leave half a character, which the host refuses. It becomes U+FFFD. */
function wellFormed(json: string): string {
  if (!json.includes("\\ud")) return json;
  return json.replace(ESCAPES, (escape) => (escape === "\\\\" ? escape : "\ufffd"));
}

/** The operations that take up to three strings. */
type Simple = Exclude<keyof Operations, "http.send" | `crypto.${string}`>;

/** The real host, for one call of a hook. */
export class BridgeHost implements Host {
  #isOpen = true;

  /** The instance may go on to another request, which a context kept from this one must not touch. */
  close(): void {
    this.#isOpen = false;
  }

  #ensureOpen(): void {
    if (this.#isOpen) return;

    const message = "a context was used after its hook had ended: is an `await` missing?";
    // The hook's own `catch` could swallow the exception.
    log("error", message);
    throw new Error(message);
  }

  // The arguments are spelt out, since a rest parameter would make an array for each call.
  #call<Name extends Simple>(name: Name, first: string, second?: string, third?: string) {
    this.#ensureOpen();

    const operation = operations[name] as (...items: (string | undefined)[]) => unknown;
    try {
      return operation(first, second, third) as ReturnType<Operations[Name]>;
    } catch (thrown) {
      throw lift(thrown);
    }
  }

  read(pointer: string): string | undefined {
    return this.#call("context.get", pointer);
  }

  write(pointer: string, json: string | undefined): void {
    this.#call("context.set", pointer, json && wellFormed(json));
  }

  get(resource: string, id: string): string {
    return this.#call("records.get", resource, id);
  }

  find(resource: string, query: string): string {
    return this.#call("records.find", resource, wellFormed(query));
  }

  count(resource: string, query: string): bigint {
    return BigInt(this.#call("records.count", resource, wellFormed(query)));
  }

  create(resource: string, body: string): string {
    return this.#call("records.create", resource, wellFormed(body));
  }

  update(resource: string, id: string, body: string): string {
    return this.#call("records.update", resource, id, wellFormed(body));
  }

  delete(resource: string, id: string): void {
    this.#call("records.delete", resource, id);
  }

  query(name: string, params: string): string {
    return this.#call("records.query", name, wellFormed(params));
  }

  enqueue(name: string, payload: string): string {
    return this.#call("jobs.enqueue", name, wellFormed(payload));
  }

  enqueueAt(name: string, payload: string, time: string): string {
    return this.#call("jobs.enqueue-at", name, wellFormed(payload), time);
  }

  send(request: HostRequest): HostResponse {
    this.#ensureOpen();
    return send(request);
  }

  log(level: Level, message: string): void {
    this.#ensureOpen();
    log(level, message);
  }

  hashPassword(password: string): string {
    return this.#call("passwords.hash", password);
  }

  verifyPassword(password: string, hash: string | undefined): boolean {
    return this.#call("passwords.verify", password, hash) === "true";
  }

  signToken(claims: string, seconds: number): string {
    return this.#call("tokens.sign", wellFormed(claims), String(seconds));
  }

  digest(algorithm: DigestAlgorithm, data: Uint8Array): Uint8Array {
    return digest(algorithm, data);
  }

  hmac(algorithm: DigestAlgorithm, key: Uint8Array, data: Uint8Array): Uint8Array {
    return hmac(algorithm, key, data);
  }

  equal(a: Uint8Array, b: Uint8Array): boolean {
    return equal(a, b);
  }
}
