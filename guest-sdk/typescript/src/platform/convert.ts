// The conversions that the web's functions apply to their arguments.

/** Any value as a string. Unlike `String`, this refuses a symbol. */
export function toText(value: unknown): string {
  return `${value as string}`;
}

/** Any value as a string that UTF-8 can hold: a lone surrogate becomes U+FFFD. */
export function toWellFormed(value: unknown): string {
  return (toText(value) as string & { toWellFormed(): string }).toWellFormed();
}

export function isObject(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** The bytes of a buffer or of a view of one, not copied. Undefined for any other value. */
export function viewBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (!ArrayBuffer.isView(value)) return undefined;

  return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
}

/** The names and values of a list of pairs, or of an object. */
export function toPairs(source: object): [unknown, unknown][] {
  if (!(Symbol.iterator in source)) return Object.entries(source);

  return Array.from(source as Iterable<unknown>, (item): [unknown, unknown] => {
    const pair = isObject(item) ? [...(item as Iterable<unknown>)] : [];
    if (pair.length !== 2) throw new TypeError("each pair must be a name and a value");

    return [pair[0], pair[1]];
  });
}
