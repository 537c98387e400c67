import type { Fields } from "../types.js";
import { define } from "./pointer.js";

/** Where a view's fields are. An absent one is `undefined`. */
export interface Source {
  field(key: string): unknown;
  setField(key: string, value: unknown): void;
  keys(): string[];
}

/** How Node prints an object. It goes around a proxy's traps, so a view would look empty. */
const INSPECT = Symbol.for("nodejs.util.inspect.custom");

class Traps implements ProxyHandler<Fields> {
  constructor(private readonly source: Source) {}

  #field(key: string | symbol): unknown {
    return typeof key === "string" ? this.source.field(key) : undefined;
  }

  get(target: Fields, key: string | symbol): unknown {
    const value = this.#field(key);
    return value === undefined ? Reflect.get(target, key) : value;
  }

  has(target: Fields, key: string | symbol): boolean {
    return this.#field(key) !== undefined || key in target;
  }

  set(_target: Fields, key: string | symbol, value: unknown): boolean {
    if (typeof key !== "string") return false;
    this.source.setField(key, value);
    return true;
  }

  deleteProperty(target: Fields, key: string | symbol): boolean {
    return this.set(target, key, undefined);
  }

  defineProperty(target: Fields, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    return "value" in descriptor && this.set(target, key, descriptor.value);
  }

  getOwnPropertyDescriptor(_target: Fields, key: string | symbol): PropertyDescriptor | undefined {
    const value = this.#field(key);
    if (value === undefined) return undefined;
    return { value, writable: true, enumerable: true, configurable: true };
  }

  ownKeys(): string[] {
    return this.source.keys();
  }

  preventExtensions(): boolean {
    return false;
  }
}

function inspect(this: Fields): Fields {
  return { ...this };
}

/** An object whose fields are fetched one by one, as they are asked for. */
export class View {
  readonly object: Fields;
  readonly #target: Fields = {};
  readonly #traps: Traps;

  constructor(source: Source) {
    Object.defineProperty(this.#target, INSPECT, { value: inspect, configurable: true });
    this.#traps = new Traps(source);
    this.object = new Proxy(this.#target, this.#traps);
  }

  /** Cuts the object off from its source. From now on it is an ordinary one, with these fields. */
  detach(fields: Fields): void {
    for (const [key, value] of Object.entries(fields)) define(this.#target, key, value);
    Object.setPrototypeOf(this.#traps, null);
  }
}
