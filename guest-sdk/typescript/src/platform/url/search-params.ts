// `URLSearchParams`, alone or as the query of a `URL`.

import { INSPECT } from "../console/inspect.js";
import { isObject, toPairs, toWellFormed } from "../convert.js";
import { cut } from "./parts.js";
import { FORM, percentDecode, percentEncode } from "./percent.js";

type Pair = [name: string, value: string];

const decode = (text: string): string => percentDecode(text.replaceAll("+", " "));
const encode = (text: string): string => percentEncode(text, FORM).replaceAll(" ", "+");

function parseQuery(query: string): Pair[] {
  const fields = query.split("&").filter((field) => field !== "");

  return fields.map((field) => {
    const [name, value = ""] = cut(field, "=");
    return [decode(name), decode(value)];
  });
}

/** For `URL`: gives `params` the pairs of `query`, and a function to call when they change. */
export let bindParams: (params: URLSearchParams, query: string, onChange: () => void) => void;

export class URLSearchParams {
  #pairs: Pair[];
  #onChange: (() => void) | undefined;

  static {
    bindParams = (params, query, onChange) => {
      params.#pairs = parseQuery(query);
      params.#onChange = onChange;
    };
  }

  constructor(init: unknown = "") {
    this.#pairs = isObject(init)
      ? toPairs(init).map(([name, value]) => [toWellFormed(name), toWellFormed(value)])
      : parseQuery(toWellFormed(init ?? "").replace(/^\?/, ""));
  }

  get size(): number {
    return this.#pairs.length;
  }

  get(name: string): string | null {
    return this.#pairs.find(matching(name))?.[1] ?? null;
  }

  getAll(name: string): string[] {
    return this.#pairs.filter(matching(name)).map(([, value]) => value);
  }

  has(name: string, value?: string): boolean {
    return this.#pairs.some(matching(name, value));
  }

  append(name: string, value: string): void {
    this.#pairs.push([toWellFormed(name), toWellFormed(value)]);
    this.#onChange?.();
  }

  set(name: string, value: string): void {
    const matches = matching(name);
    const first = this.#pairs.find(matches);
    if (!first) return this.append(name, value);

    first[1] = toWellFormed(value);
    this.#pairs = this.#pairs.filter((pair) => pair === first || !matches(pair));
    this.#onChange?.();
  }

  delete(name: string, value?: string): void {
    const matches = matching(name, value);
    this.#pairs = this.#pairs.filter((pair) => !matches(pair));
    this.#onChange?.();
  }

  sort(): void {
    this.#pairs.sort(([a], [b]) => Number(a > b) - Number(a < b));
    this.#onChange?.();
  }

  forEach(visit: (value: string, name: string, params: this) => void, thisArg?: unknown): void {
    for (const [name, value] of this) visit.call(thisArg, value, name, this);
  }

  /** By index, as a change made meanwhile is to be seen. */
  *entries(): IterableIterator<Pair> {
    for (let at = 0; at < this.#pairs.length; at++) yield [...this.#pairs[at]!];
  }

  *keys(): IterableIterator<string> {
    for (const [name] of this) yield name;
  }

  *values(): IterableIterator<string> {
    for (const [, value] of this) yield value;
  }

  [Symbol.iterator](): IterableIterator<Pair> {
    return this.entries();
  }

  toString(): string {
    return this.#pairs.map(([name, value]) => `${encode(name)}=${encode(value)}`).join("&");
  }

  [INSPECT](_depth: number, _options: object, show: (value: unknown) => string): string {
    const pairs = this.#pairs.map(([name, value]) => ` ${show(name)} => ${show(value)}`);
    return `URLSearchParams {${pairs.join(",")}${pairs.length > 0 ? " " : ""}}`;
  }
}

/** A test for the pairs of that name, and of that value if one is given. */
function matching(name: string, value?: string): (pair: Pair) => boolean {
  const wantedName = toWellFormed(name);
  const wantedValue = value === undefined ? undefined : toWellFormed(value);

  return (pair) => pair[0] === wantedName && (wantedValue === undefined || pair[1] === wantedValue);
}
