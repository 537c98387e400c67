// `Headers`. No name is forbidden here: the host refuses those that are its own to set.

import { INSPECT } from "../console/inspect.js";
import { isObject, toPairs, toText } from "../convert.js";

type Pair = [name: string, value: string];

export type HeadersInit = Iterable<readonly string[]> | Record<string, string>;

/** What HTTP allows as a method or as a header's name. */
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

function checkName(name: unknown): string {
  const text = toText(name);
  if (!TOKEN.test(text)) throw new TypeError(`${JSON.stringify(text)} is not a header's name`);
  return text.toLowerCase();
}

/** The message leaves the value out, as it may be a key. */
function checkValue(name: string, value: unknown): string {
  const text = /[^\t\n\r ](?:.*[^\t\n\r ])?/s.exec(toText(value))?.[0] ?? "";
  if (/[\0\n\r\u0100-\uffff]/.test(text)) {
    throw new TypeError(`the header ${name} has a character that a header cannot hold`);
  }
  return text;
}

/** Headers that cannot be changed, with the pairs as they are: the host has checked them. */
export let frozenHeaders: (pairs: Iterable<Pair>) => Headers;

/** A copy, which is frozen if the original is. */
export let cloneHeaders: (headers: Headers) => Headers;

export class Headers {
  readonly #values = new Map<string, string[]>();
  #isFrozen = false;

  static {
    frozenHeaders = (pairs) => {
      const headers = new Headers();
      for (const [name, value] of pairs) headers.#add(name.toLowerCase(), value);

      headers.#isFrozen = true;
      return headers;
    };

    cloneHeaders = (headers) => (headers.#isFrozen ? headers : new Headers(headers));
  }

  constructor(init: HeadersInit = []) {
    if (!isObject(init)) throw new TypeError("headers are an object, or a list of pairs");

    if (init instanceof Headers) {
      for (const [name, values] of init.#values) this.#values.set(name, [...values]);
    } else {
      for (const [name, value] of toPairs(init)) this.append(name as string, value as string);
    }
  }

  get(name: string): string | null {
    const key = checkName(name);
    return this.#values.get(key)?.join(key === "cookie" ? "; " : ", ") ?? null;
  }

  getSetCookie(): string[] {
    return [...(this.#values.get("set-cookie") ?? [])];
  }

  has(name: string): boolean {
    return this.#values.has(checkName(name));
  }

  append(name: string, value: string): void {
    const key = this.#keyToChange(name);
    this.#add(key, checkValue(key, value));
  }

  set(name: string, value: string): void {
    const key = this.#keyToChange(name);
    this.#values.set(key, [checkValue(key, value)]);
  }

  delete(name: string): void {
    this.#values.delete(this.#keyToChange(name));
  }

  forEach(visit: (value: string, name: string, headers: this) => void, thisArg?: unknown): void {
    for (const [name, value] of this) visit.call(thisArg, value, name, this);
  }

  /** Sorted by name. The values of a name are joined, but for `set-cookie`, where that is ambiguous. */
  entries(): IterableIterator<Pair> {
    const pairs = [...this.#values.keys()].sort().flatMap((name) => {
      const values = name === "set-cookie" ? this.getSetCookie() : [this.get(name)!];
      return values.map((value): Pair => [name, value]);
    });
    return pairs.values();
  }

  keys(): IterableIterator<string> {
    return Array.from(this, ([name]) => name).values();
  }

  values(): IterableIterator<string> {
    return Array.from(this, ([, value]) => value).values();
  }

  [Symbol.iterator](): IterableIterator<Pair> {
    return this.entries();
  }

  [INSPECT](_depth: number, _options: object, show: (value: unknown) => string): string {
    const fields = Array.from(this.keys(), (name) => [name, this.get(name)]);
    return `Headers ${show(Object.fromEntries(fields))}`;
  }

  #keyToChange(name: string): string {
    if (this.#isFrozen) throw new TypeError("these headers are immutable");
    return checkName(name);
  }

  #add(key: string, value: string): void {
    const values = this.#values.get(key);
    if (values) values.push(value);
    else this.#values.set(key, [value]);
  }
}
