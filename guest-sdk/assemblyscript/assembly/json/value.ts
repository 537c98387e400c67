import { Result } from "../result";
import { Parser } from "./parse";
import { stringify } from "./stringify";

export enum Kind {
  /** No value at all, as JavaScript's `undefined`. */
  Absent,
  Null,
  Boolean,
  Number,
  String,
  Array,
  Object,
}

const KIND_NAMES: StaticArray<string> = [
  "absent",
  "null",
  "a boolean",
  "a number",
  "a string",
  "an array",
  "an object",
];

/**
 * A JSON value, or the absence of one. A number keeps its digits, so it passes through unrounded.
 * Each `as…` method throws if the value is of another kind; its `…Or` twin gives a fallback instead.
 */
export class Json {
  static readonly ABSENT: Json = new Json(Kind.Absent);
  static readonly NULL: Json = new Json(Kind.Null, "null");

  private items: Json[] | null = null;
  private members: Map<string, Json> | null = null;

  /** @internal `text` is a string's content, or another scalar's JSON. */
  constructor(
    readonly kind: Kind,
    readonly text: string = "",
  ) {}

  static object(): Json {
    return new Json(Kind.Object);
  }

  static array(): Json {
    return new Json(Kind.Array);
  }

  /** Fails with an internal error that tells where the text stops being JSON. */
  static parse(text: string): Result<Json> {
    return new Parser(text).document();
  }

  /** Takes a boolean, number, string, `Json`, object with `toJSON(): Json`, or an array or `Map` of such. */
  static from<T>(value: T): Json {
    if (isBoolean<T>()) {
      return new Json(Kind.Boolean, value ? "true" : "false");
    } else if (isInteger<T>()) {
      // The compiler gives a bare `null` the type `usize`.
      if (nameof<T>() == "usize" && !value) return Json.NULL;
      return new Json(Kind.Number, value.toString());
    } else if (isFloat<T>()) {
      if (!isFinite(value)) throw new RangeError("JSON has no NaN or Infinity");
      const text = value.toString();
      return new Json(Kind.Number, text.endsWith(".0") ? text.slice(0, -2) : text);
    } else if (isNullable<T>()) {
      return changetype<usize>(value) ? Json.from(value as NonNullable<T>) : Json.NULL;
    } else if (isString<T>()) {
      return new Json(Kind.String, changetype<string>(value));
    } else if (isArrayLike<T>()) {
      const array = Json.array();
      for (let i = 0; i < value.length; i++) array.push(value[i]);
      return array;
    } else if (value instanceof Map) {
      const object = Json.object();
      const keys = value.keys();
      for (let i = 0; i < keys.length; i++) object.set(keys[i], value.get(keys[i]));
      return object;
    } else {
      return value.toJSON();
    }
  }

  get isAbsent(): bool {
    return this.kind == Kind.Absent;
  }

  get isNull(): bool {
    return this.kind == Kind.Null;
  }

  get isBoolean(): bool {
    return this.kind == Kind.Boolean;
  }

  get isNumber(): bool {
    return this.kind == Kind.Number;
  }

  /** Whether it is a number, written without fraction or exponent, that fits an `i64`. */
  get isInteger(): bool {
    // Parsing wraps round and stops at a stray character, and either changes the digits.
    return this.isNumber && (i64.parse(this.text, 10).toString() == this.text || this.text == "-0");
  }

  get isString(): bool {
    return this.kind == Kind.String;
  }

  get isArray(): bool {
    return this.kind == Kind.Array;
  }

  get isObject(): bool {
    return this.kind == Kind.Object;
  }

  asBool(): bool {
    this.expect(Kind.Boolean);
    return this.text == "true";
  }

  asI64(): i64 {
    this.expect(Kind.Number);
    if (!this.isInteger) throw new RangeError("expected a 64-bit integer, but the number is not one");
    return i64.parse(this.text, 10);
  }

  asF64(): f64 {
    this.expect(Kind.Number);
    return f64.parse(this.text);
  }

  asString(): string {
    this.expect(Kind.String);
    return this.text;
  }

  /** The items themselves, not a copy. */
  asArray(): Json[] {
    this.expect(Kind.Array);
    if (!this.items) this.items = [];
    return this.items!;
  }

  boolOr(fallback: bool): bool {
    return this.isBoolean ? this.asBool() : fallback;
  }

  i64Or(fallback: i64): i64 {
    return this.isInteger ? i64.parse(this.text, 10) : fallback;
  }

  f64Or(fallback: f64): f64 {
    return this.isNumber ? this.asF64() : fallback;
  }

  stringOr(fallback: string): string {
    return this.isString ? this.text : fallback;
  }

  /** How many items or members it has. A scalar has none. */
  get length(): i32 {
    if (this.items) return this.items!.length;
    return this.members ? this.members!.size : 0;
  }

  /** An object's keys, in order. Anything else has none. */
  keys(): string[] {
    return this.members ? this.members!.keys() : [];
  }

  /** A member; absent if there is none, or if this is not an object. */
  get(key: string): Json {
    const members = this.members;
    return members && members.has(key) ? members.get(key) : Json.ABSENT;
  }

  /** An item, counted from the end if negative; absent if there is none, or if this is not an array. */
  at(index: i32): Json {
    const items = this.items;
    return items && index < items.length && index >= -items.length ? items.at(index) : Json.ABSENT;
  }

  /** Sets a member of this object, or removes it if the value is absent. Gives the object. */
  set<T>(key: string, value: T): Json {
    this.expect(Kind.Object);
    const json = Json.from(value);
    if (!this.members) this.members = new Map<string, Json>();
    if (json.isAbsent) this.members!.delete(key);
    else this.members!.set(key, json);
    return this;
  }

  /** Removes a member of this object. Gives the object. */
  remove(key: string): Json {
    return this.set(key, Json.ABSENT);
  }

  /** Adds an item to this array. Gives the array. */
  push<T>(value: T): Json {
    this.asArray().push(Json.from(value));
    return this;
  }

  /** Compares deeply. The order of members does not count, nor the spelling of a number. */
  equals(other: Json): bool {
    if (this.kind != other.kind || this.length != other.length) return false;
    const keys = this.keys();
    for (let i = 0; i < this.length; i++) {
      const same = this.isArray ? this.at(i).equals(other.at(i)) : this.get(keys[i]).equals(other.get(keys[i]));
      if (!same) return false;
    }
    if (this.text == other.text) return true;
    return this.isNumber && !(this.isInteger && other.isInteger) && this.asF64() == other.asF64();
  }

  toJSON(): Json {
    return this;
  }

  /** JSON text, in which an absent value is `null`. */
  toString(): string {
    return stringify(this);
  }

  /** The message names kinds only, since the value may be sensitive. */
  private expect(kind: Kind): void {
    if (this.kind != kind) {
      throw new TypeError(`expected ${KIND_NAMES[kind]}, but the value is ${KIND_NAMES[this.kind]}`);
    }
  }
}
