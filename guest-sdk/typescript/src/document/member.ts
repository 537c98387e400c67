import type { Host } from "../host.js";
import { decode, encode, Held } from "./held.js";
import { child, isContainer } from "./pointer.js";
import { type Source, View } from "./view.js";

/** Whether a change to the value shows in its JSON as it would after a trip through the host. */
const isPlain = (value: unknown) =>
  isContainer(value) && (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype);

/**
 * A top member of the context, such as `/input`. A hook has it either as a view, with the fields
 * that it has touched, or whole.
 */
export class Member implements Source {
  readonly #fields = new Map<string, Held>();
  #view: View | undefined;
  #whole: Held | undefined;

  constructor(
    private readonly host: Host,
    private readonly pointer: string,
  ) {}

  /** The member, if it is known to be an object. */
  object(): unknown {
    return this.#whole ? this.#whole.value : (this.#view ??= new View(this)).object;
  }

  /** The member, if it may be a row, a list or null. An `id` tells a row without fetching it. */
  value(): unknown {
    if (!this.#whole && !this.#view && this.host.read(`${this.pointer}/id`) === undefined) {
      this.#whole = new Held(this.host, this.pointer, this.host.read(this.pointer));
    }
    return this.object();
  }

  setValue(value: unknown): void {
    if (value !== undefined && value === this.#view?.object) return;
    const json = encode(value);
    this.write(this.pointer, [], json);
    if (isPlain(value)) this.#whole = new Held(this.host, this.pointer, json, value);
  }

  field(key: string): unknown {
    let held = this.#fields.get(key);
    if (!held) {
      const pointer = child(this.pointer, key);
      this.#fields.set(key, (held = new Held(this.host, pointer, this.host.read(pointer))));
    }
    return held.value;
  }

  setField(key: string, value: unknown): void {
    const pointer = child(this.pointer, key);
    const json = encode(value);
    this.write(pointer, [key], json);
    if (isPlain(value)) this.#fields.set(key, new Held(this.host, pointer, json, value));
  }

  /** The host cannot list keys alone, so this fetches the member, and keeps what it got. */
  keys(): string[] {
    const all = decode(this.host.read(this.pointer));
    const keys = isContainer(all) ? Object.keys(all) : [];
    for (const key of keys) {
      if (this.#fields.has(key)) continue;
      const value = (all as Record<string, unknown>)[key];
      const json = isContainer(value) ? encode(value) : undefined;
      this.#fields.set(key, new Held(this.host, child(this.pointer, key), json, value));
    }
    return keys;
  }

  /** Writes at `pointer`, which is `keys` within the member, and keeps what the hook holds true. */
  write(pointer: string, keys: string[], json: string | undefined): void {
    const key = keys[0];
    if (key === undefined) return this.#replace(json);
    if (this.#whole || keys.length > 1) this.flush(key);
    this.host.write(pointer, json);
    if (this.#whole) {
      if (!this.#whole.follow(keys, json)) this.#whole = undefined;
    } else if (keys.length === 1 || !this.#fields.get(key)?.follow(keys.slice(1), json)) {
      this.#fields.delete(key);
    }
  }

  /** The old view keeps the old fields, or `ctx.data = { note: ctx.data }` would contain itself. */
  #replace(json: string | undefined): void {
    const old = { ...this.#view?.object };
    this.host.write(this.pointer, json);
    this.#view?.detach(old);
    this.#view = this.#whole = undefined;
    this.#fields.clear();
  }

  /** Writes back what has changed in place: in one field, or in all. */
  flush(key?: string): void {
    if (this.#whole) this.#whole.flush();
    else if (key !== undefined) this.#fields.get(key)?.flush();
    else for (const held of this.#fields.values()) held.flush();
  }
}
