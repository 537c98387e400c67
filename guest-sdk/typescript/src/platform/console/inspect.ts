// Any value as text for a reader, in Node's notation. It takes one line, but for an error's stack.

import { isObject } from "../convert.js";

/** The method by which an object says what to show in its place. */
export const INSPECT = Symbol.for("nodejs.util.inspect.custom");

/** Enough for a row with its includes. Node's 2 suits a terminal, where one can ask again. */
const DEFAULT_DEPTH = 4;
const MAX_ITEMS = 100;

const ESCAPES: Record<string, string> = {
  "\b": "\\b",
  "\t": "\\t",
  "\n": "\\n",
  "\f": "\\f",
  "\r": "\\r",
  "\\": "\\\\",
};

function quote(text: string): string {
  const mark = ["'", '"', "`"].find((candidate) => !text.includes(candidate)) ?? "'";
  const escaped = text.replace(/[^ -[\]-~\xa0-\uffff]/g, (character) => {
    const hex = character.charCodeAt(0).toString(16).toUpperCase();
    return ESCAPES[character] ?? `\\x${hex.padStart(2, "0")}`;
  });

  return mark + escaped.replaceAll(mark, `\\${mark}`) + mark;
}

function showPrimitive(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "bigint") return `${value}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}

function showKey(key: string | symbol): string {
  if (typeof key === "symbol") return `[${key.toString()}]`;
  return /^[A-Za-z_]\w*$/.test(key) ? key : quote(key);
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count > 1 ? "s" : ""}`;

function className(value: object): string {
  const prototype = Object.getPrototypeOf(value) as { constructor?: { name?: string } } | null;
  return prototype ? prototype.constructor?.name || "Object" : "[Object: null prototype]";
}

/** The lines of a stack that name a call. V8 puts the message above them, and QuickJS does not. */
export function framesOf(error: Error): string[] {
  const lines = typeof error.stack === "string" ? error.stack.split("\n") : [];
  return lines.filter((line) => /^\s+at /.test(line));
}

/** What stands for an object that is not a collection, before any properties that it has. */
function headline(value: object): string | undefined {
  if (value instanceof Error) {
    return [Error.prototype.toString.call(value), ...framesOf(value)].join("\n");
  }
  if (value instanceof Date) return value.toJSON() ?? "Invalid Date";
  if (value instanceof RegExp) return value.toString();
  if (value instanceof Number || value instanceof String || value instanceof Boolean) {
    return `[${className(value)}: ${showPrimitive(value.valueOf())}]`;
  }
  if (typeof value !== "function") return undefined;

  if (/^class\b/.test(Function.prototype.toString.call(value))) {
    return `[class ${value.name || "(anonymous)"}]`;
  }
  return `[${className(value)}${value.name ? `: ${value.name}` : " (anonymous)"}]`;
}

function isList(value: object): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** The class, and a collection's size. Nothing for a plain object or array. */
function prefix(value: object): string {
  const name = className(value);
  if (name === "Object" || name === "Array") return "";
  if (value instanceof Map || value instanceof Set) return `${name}(${value.size}) `;
  return isList(value) ? `${name}(${value.length}) ` : `${name} `;
}

/** The enumerable keys, less a list's indices and what an error's headline has said. */
function keysToShow(value: object): (string | symbol)[] {
  // Listing a long list's keys would take longer than all the rest.
  if (value instanceof String || (isList(value) && value.length > MAX_ITEMS)) return [];

  return Reflect.ownKeys(value).filter((key) => {
    if (!Object.prototype.propertyIsEnumerable.call(value, key)) return false;
    if (typeof key === "symbol") return true;
    if (value instanceof Error) return !/^(name|message|stack)$/.test(key);
    return !isList(value) || !/^\d+$/.test(key);
  });
}

class Inspector {
  /** The objects that contain the one being shown. */
  readonly #ancestors = new Set<object>();
  /** The number of each object that has been found inside itself. */
  readonly #references = new Map<object, number>();

  constructor(private readonly maxDepth: number) {}

  show(value: unknown): string {
    if (!isObject(value)) return showPrimitive(value);

    if (this.#ancestors.has(value)) {
      if (!this.#references.has(value)) this.#references.set(value, this.#references.size + 1);
      return `[Circular *${this.#references.get(value)}]`;
    }

    let text: string;
    try {
      text = this.#showCustom(value) ?? this.#showObject(value);
    } catch {
      // A log line is not worth failing for, and a proxy or a custom method may throw.
      text = "[unreadable]";
    }
    this.#ancestors.delete(value);

    const reference = this.#references.get(value);
    return reference ? `<ref *${reference}> ${text}` : text;
  }

  #showCustom(value: object): string | undefined {
    const method: unknown = Reflect.get(value, INSPECT);
    if (typeof method !== "function") return undefined;

    const depth = this.maxDepth - this.#ancestors.size;
    const options = { depth, stylize: (text: string): string => text };
    const shown: unknown = method.call(value, depth, options, (part: unknown) => this.show(part));
    if (shown === value) return undefined;

    return isObject(shown) ? this.#showObject(shown, value) : String(shown);
  }

  /** `identity` is what a cycle leads back to, when `value` only stands in for it. */
  #showObject(value: object, identity: object = value): string {
    const isTooDeep = this.#ancestors.size > this.maxDepth;
    const head = headline(value);
    if (isTooDeep) return head ?? `[${className(value)}]`;

    this.#ancestors.add(identity);
    const parts = [...this.#contents(value), ...this.#properties(value)];
    const inside = parts.length > 0 ? ` ${parts.join(", ")} ` : "";

    if (head !== undefined) return inside ? `${head} {${inside}}` : head;
    return prefix(value) + (isList(value) ? `[${inside}]` : `{${inside}}`);
  }

  #contents(value: object): string[] {
    if (isList(value)) return this.#items(value);
    if (value instanceof Set) return this.#items([...(value as Set<unknown>)]);
    if (value instanceof ArrayBuffer) return [`byteLength: ${value.byteLength}`];
    if (!(value instanceof Map)) return [];

    const entries = [...(value as Map<unknown, unknown>)].slice(0, MAX_ITEMS);
    const parts = entries.map(([key, item]) => `${this.show(key)} => ${this.show(item)}`);
    if (value.size > MAX_ITEMS) parts.push(`... ${counted(value.size - MAX_ITEMS, "more item")}`);
    return parts;
  }

  #items(list: ArrayLike<unknown>): string[] {
    const parts: string[] = [];
    const end = Math.min(list.length, MAX_ITEMS);

    for (let at = 0; at < end;) {
      const start = at;
      while (at < end && !(at in list)) at++;

      if (at > start) parts.push(`<${counted(at - start, "empty item")}>`);
      else parts.push(this.show(list[at++]));
    }

    if (list.length > end) parts.push(`... ${counted(list.length - end, "more item")}`);
    return parts;
  }

  #properties(value: object): string[] {
    const keys = keysToShow(value);
    const parts = keys.map((key) => `${showKey(key)}: ${this.#property(value, key)}`);
    if (!(value instanceof Error)) return parts;

    const hidden = ["cause", "errors"].filter((k) => Object.hasOwn(value, k) && !keys.includes(k));
    return [...parts, ...hidden.map((key) => `[${key}]: ${this.#property(value, key)}`)];
  }

  /** A getter is named, not run. */
  #property(owner: object, key: string | symbol): string {
    const property = Object.getOwnPropertyDescriptor(owner, key) ?? {};
    if (property.get) return property.set ? "[Getter/Setter]" : "[Getter]";
    return property.set ? "[Setter]" : this.show(property.value);
  }
}

export function inspect(value: unknown, depth: number = DEFAULT_DEPTH): string {
  return new Inspector(depth).show(value);
}
