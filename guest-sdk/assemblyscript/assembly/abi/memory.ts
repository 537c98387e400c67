// Strings, options and lists as the canonical ABI lays them out. Nothing is freed or moved (see
// runtime/heap.ts), so an address stays good for as long as the host needs it.

/** The size of a string or a list: an address and a length. */
export const SPAN: usize = 8;
/** Where the payload of an option, result or variant starts, unless it holds a 64-bit value. */
export const PAYLOAD: usize = 4;

export class Span {
  constructor(
    readonly start: usize,
    readonly length: i32,
  ) {}

  storeAt(at: usize): void {
    store<usize>(at, this.start);
    store<i32>(at, this.length, 4);
  }
}

export function loadSpan(at: usize): Span {
  return new Span(load<usize>(at), load<i32>(at, 4));
}

export function newList(length: i32, itemSize: usize): Span {
  return new Span(heap.alloc(itemSize * length), length);
}

export function lowerBytes(bytes: ArrayBuffer): Span {
  return new Span(changetype<usize>(bytes), bytes.byteLength);
}

/** Half a surrogate pair becomes U+FFFD, as the host would trap on it. */
export function lowerString(text: string): Span {
  return lowerBytes(String.UTF8.encode(text, false, String.UTF8.ErrorMode.REPLACE));
}

export function loadBytes(at: usize): ArrayBuffer {
  const span = loadSpan(at);
  const bytes = new ArrayBuffer(span.length);
  memory.copy(changetype<usize>(bytes), span.start, span.length);
  return bytes;
}

export function loadString(at: usize): string {
  return String.UTF8.decodeUnsafe(load<usize>(at), load<u32>(at, 4));
}

export function storeString(at: usize, text: string): void {
  lowerString(text).storeAt(at);
}

export function loadOptionalString(at: usize): string | null {
  return load<u8>(at) ? loadString(at + PAYLOAD) : null;
}

export function storeOptionalString(at: usize, text: string | null): void {
  store<bool>(at, text !== null);
  if (text !== null) storeString(at + PAYLOAD, text);
}
